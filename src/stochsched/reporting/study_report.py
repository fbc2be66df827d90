"""The HTML report of the studies."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from stochsched.reporting.layout import Table, caption, lay_out
from stochsched.reporting.templates import data_uri, render_html
from stochsched.study import verdicts
from stochsched.study.printed import load_errata
from stochsched.study.sheet import Sheet
from stochsched.study.summary import CellSummary
from stochsched.study.verdicts import Judgement

_MEDIA_TYPES = {".csv": "text/csv", ".tex": "application/x-tex", ".svg": "image/svg+xml"}


@dataclass(frozen=True)
class Section:
    """`files` maps a suffix to that file's content as a data URI."""

    sheet: Sheet
    table: Table
    caption: str
    files: dict[str, str]
    judgements: dict[tuple[str, str], Judgement]

    @property
    def counts(self) -> Counter[str]:
        return Counter(judgement.verdict for judgement in self.judgements.values())


def section(
    sheet: Sheet, cells: list[CellSummary], files: list[str], judgements: list[Judgement]
) -> Section:
    return Section(
        sheet,
        lay_out(sheet, cells),
        caption(sheet, cells),
        {p.suffix: data_uri(p.read_bytes(), _MEDIA_TYPES[p.suffix]) for p in map(Path, files)},
        {(j.cell, j.column): j for j in judgements if j.study == sheet.name},
    )


def study_report(sections: list[Section], config: dict[str, Any], versions: dict[str, str]) -> str:
    return render_html(
        "study/report.html.j2",
        paper=[part for part in sections if part.sheet.published],
        beyond=[part for part in sections if not part.sheet.published],
        counts=sum((part.counts for part in sections), Counter()),
        rule=verdicts,
        errata=load_errata(),
        config=config,
        config_text=yaml.safe_dump(
            config, sort_keys=False, allow_unicode=True, default_flow_style=None, width=84
        ),
        versions=versions,
    )
