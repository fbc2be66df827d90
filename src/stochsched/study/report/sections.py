"""One study as the report shows it: its lead, its table, its plot and its downloads."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path

from stochsched.study.config.columns import PRINTED_LOSS, Column
from stochsched.study.config.sheet import Sheet
from stochsched.study.paper.readings import Fit
from stochsched.study.paper.verdicts import UNREACHABLE, Judgement
from stochsched.study.report.layout import Table, caption, lay_out
from stochsched.study.report.leads import lead
from stochsched.study.report.worst_case_figure import Portrait, worst_of
from stochsched.study.results.evidence import Outcome
from stochsched.writing.templates import file_uri

# More columns of numbers than this do not fit a laptop's window.
WIDEST = 11


@dataclass(frozen=True)
class Section:
    """`files` maps a suffix to that file's content as a data URI.

    A search has its worst instance as `found`, and a reading the `fits` of itself and the text.
    """

    sheet: Sheet
    tables: list[Table]
    lead: str
    caption: str
    files: dict[str, str]
    judgements: dict[tuple[str, str], Judgement]
    unreachable: set[tuple[str, str]]
    found: list[list[str]]
    fits: list[tuple[Fit, Fit]]

    @property
    def counts(self) -> Counter[str]:
        return Counter(judgement.verdict for judgement in self.judgements.values())


def section(
    outcome: Outcome,
    files: tuple[str, ...],
    portraits: list[Portrait],
    judgements: list[Judgement],
    fits: list[Fit],
) -> Section:
    """`portraits` are this study's, one a cell; `judgements` and `fits` are those of the run."""
    sheet, cells = outcome.sheet, outcome.cells
    own = [j for j in judgements if j.study == sheet.name]
    text = {(fit.study, fit.column): fit for fit in fits if fit.reading == fit.study}
    return Section(
        sheet=sheet,
        tables=_tables(outcome),
        lead=lead(outcome, own, fits),
        caption=caption(sheet, cells),
        files={path.suffix: file_uri(path.read_bytes(), path.suffix) for path in map(Path, files)},
        judgements={(j.cell, j.column): j for j in own},
        unreachable={
            (j.cell, Column(PRINTED_LOSS, j.column.removeprefix("average_")).name)
            for j in judgements
            if (j.reading or j.study) == sheet.extends and j.verdict == UNREACHABLE
        },
        found=portraits[worst_of(sheet, cells)]["table"] if sheet.search else [],
        fits=[
            (text[fit.study, fit.column], fit)
            for fit in fits
            if fit.reading == sheet.name != fit.study and (fit.study, fit.column) in text
        ],
    )


def _tables(outcome: Outcome) -> list[Table]:
    """A table that is too wide is set as one for each statistic."""
    sheet = outcome.sheet
    if len(sheet.columns) <= WIDEST:
        return [lay_out(sheet, outcome.cells)]
    parts = [list(same) for _, same in groupby(sheet.columns, lambda column: column.statistic)]
    return [lay_out(replace(sheet, columns=part), outcome.cells) for part in parts]
