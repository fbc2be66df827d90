"""The HTML report of the studies."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from stochsched.config.columns import PRINTED_LOSS, Column
from stochsched.config.sheet import Sheet
from stochsched.paper import claims, verdicts
from stochsched.paper.claims import Trial
from stochsched.paper.printed import load_errata
from stochsched.paper.verdicts import Judgement
from stochsched.reporting.findings import main_split, nested_ratio, split_figure
from stochsched.reporting.layout import Table, caption, lay_out
from stochsched.reporting.templates import data_uri, render_html
from stochsched.study.evidence import Outcome, Outcomes

_MEDIA_TYPES = {".csv": "text/csv", ".tex": "application/x-tex", ".svg": "image/svg+xml"}


@dataclass(frozen=True)
class Section:
    """`files` maps a suffix to that file's content as a data URI."""

    sheet: Sheet
    table: Table
    caption: str
    files: dict[str, str]
    judgements: dict[tuple[str, str], Judgement]
    unreachable: set[tuple[str, str]]

    @property
    def counts(self) -> Counter[str]:
        return Counter(judgement.verdict for judgement in self.judgements.values())


def _section(outcome: Outcome, files: tuple[str, ...], judgements: list[Judgement]) -> Section:
    sheet, cells = outcome.sheet, outcome.cells
    return Section(
        sheet,
        lay_out(sheet, cells),
        caption(sheet, cells),
        {p.suffix: data_uri(p.read_bytes(), _MEDIA_TYPES[p.suffix]) for p in map(Path, files)},
        {(j.cell, j.column): j for j in judgements if j.study == sheet.name},
        {
            (j.cell, Column(PRINTED_LOSS, j.column.removeprefix("average_")).name)
            for j in judgements
            if j.study == sheet.extends and j.verdict == verdicts.UNREACHABLE
        },
    )


def study_report(
    results: Outcomes,
    files: list[tuple[str, ...]],
    judgements: list[Judgement],
    trials: list[Trial],
    config: dict[str, Any],
    versions: dict[str, str],
) -> str:
    sections = [
        _section(o, own, judgements) for o, own in zip(results.values(), files, strict=True)
    ]
    split = main_split(results)
    return render_html(
        "study/report.html.j2",
        paper=[part for part in sections if part.sheet.published],
        beyond=[part for part in sections if not part.sheet.published],
        counts=Counter(judgement.verdict for judgement in judgements),
        rule=verdicts,
        split=split,
        split_figure=split and data_uri(split_figure(split), _MEDIA_TYPES[".svg"]),
        nested=nested_ratio(results),
        trials=trials,
        claims=claims,
        claim_counts=Counter({t.observation: t.verdict for t in trials}.values()),
        errata=load_errata(),
        config=config,
        config_text=yaml.safe_dump(
            config, sort_keys=False, allow_unicode=True, default_flow_style=None, width=84
        ),
        versions=versions,
    )
