"""A study's table in LaTeX. It stands by itself, so its caption explains every entry."""

import math
import textwrap
from dataclasses import replace
from itertools import islice, pairwise

from stochsched.study.config.columns import FLOW, FORECAST, GUARANTEE, PRINTED_LOSS, Column
from stochsched.study.config.info import StudyInfo
from stochsched.study.report.layout import SYMBOLS, Entry, TableLayout, caption, lay_out
from stochsched.study.results.summary import CellSummary
from stochsched.writing.numbers import listing
from stochsched.writing.templates import render_latex

# Characters that fit the text width of the article class, in small and in the smallest type.
FITS_SMALL = 58
FITS = 83
LONGEST_LINE = 14
_MEANINGS = {
    "machines": "the number of machines",
    "jobs": "the number of jobs",
    "delta": "the squared coefficient of variation of the times",
}
_STATISTICS = {
    "average": "“Average” is the mean of that ratio over the instances.",
    "worst": "“Worst” is its largest value on one instance.",
    FLOW: "A flow-time ratio counts each job from its release.",
    FORECAST: "“Forecast” is the mean of what a plan expects to cost over its true cost.",
    GUARANTEE: "A guarantee is the proven ratio to the optimum.",
    PRINTED_LOSS: "“Printed ÷ slack” is the published ratio to the LP over the LP’s slack.",
}


def latex_table(info: StudyInfo, cells: list[CellSummary]) -> str:
    """Return a study's table in LaTeX. A wide one comes in parts, each with the whole caption."""
    parts = [_with_errors(lay_out(info, cells), info.decimals)]
    for count in range(2, len(info.columns) // 2 + 1):
        if max(map(_width, parts)) <= FITS:
            break
        pieces = (replace(info, columns=columns) for columns in _split(info.columns, count))
        parts = [_with_errors(lay_out(part, cells), info.decimals) for part in pieces]
    has_errors = any(entry.stderr for part in parts for row in _rows(part) for entry in row)
    return render_latex(
        "table.tex.j2",
        info=info,
        lines=_lines,
        title=info.title.rstrip("."),
        parts=[(part, *_type_and_gap(part)) for part in parts],
        caption=" ".join([caption(info, cells), *_legend(info, cells, has_errors)]),
    )


def _type_and_gap(table: TableLayout) -> tuple[str, float]:
    """Return the largest type in which a table fits, and the points on each side of a column."""
    if _width(table) <= FITS_SMALL:
        return "small", 4
    return "scriptsize", 3.5 if _width(table) + len(table.headers) <= FITS else 1.5


def _legend(info: StudyInfo, cells: list[CellSummary], has_errors: bool) -> list[str]:
    baseline = _baseline(info)
    sentences = []
    if not all(column.is_bound for column in info.columns):
        entry = "A loss" if info.against_optimum else "A ratio"
        sentences.append(f"{entry} is the column’s expected cost over {baseline}.")
    if any(column.is_bound for column in info.columns):
        sentences.append(f"A slack is {baseline} over the column’s lower bound.")
    statistics = {column.statistic for column in info.columns}
    sentences += [words for statistic, words in _STATISTICS.items() if statistic in statistics]
    if symbols := [
        f"{SYMBOLS[k]} is {words}" for k, words in _MEANINGS.items() if k in cells[0].cell
    ]:
        sentences.append(f"{listing(symbols)}.")
    if has_errors:
        sentences.append("In brackets is the standard error, in the last digits and rounded up.")
    else:
        sentences.append("No entry has a standard error.")
    return sentences


def _baseline(info: StudyInfo) -> str:
    methods = [info.methods[name] for name in info.baseline]
    if len(methods) > 1:
        return f"the best of these lower bounds: {listing([method.label for method in methods])}"
    if info.against_optimum:
        return "the true optimum"
    label = methods[0].label
    if methods[0].is_bound:
        return f"the {label}" if label.endswith("bound") else f"the lower bound “{label}”"
    return f"the expected cost of {label}"


def _with_errors(table: TableLayout, decimals: int) -> TableLayout:
    def with_error(entry: Entry) -> Entry:
        # Instances that differ by rounding alone have no error.
        if entry.stderr < 1e-9 or not entry.text:
            return replace(entry, stderr=0.0)
        return replace(entry, text=f"{entry.text}({math.ceil(entry.stderr * 10**decimals)})")

    blocks = [[list(map(with_error, row)) for row in block] for block in table.blocks]
    return replace(table, blocks=blocks)


def _rows(table: TableLayout) -> list[list[Entry]]:
    return [row for block in table.blocks for row in block]


def _lines(header: str) -> list[str]:
    return textwrap.wrap(header, LONGEST_LINE, break_long_words=False, break_on_hyphens=False)


def _width(table: TableLayout) -> int:
    """Return a table's width in characters. A wide heading widens the columns under it."""
    words = [_lines(header) for header in table.headers]
    entries = [[entry.text for entry in column] for column in zip(*_rows(table), strict=True)]
    widths = (1 + max(map(len, [*a, *b])) for a, b in zip(words, entries, strict=True))
    groups = table.groups or [Entry(span=len(table.headers))]
    return sum(max(1 + len(group.text), sum(islice(widths, group.span))) for group in groups)


def _split(columns: list[Column], count: int) -> list[list[Column]]:
    ends = [round(k * len(columns) / count) for k in range(count + 1)]
    return [columns[first:stop] for first, stop in pairwise(ends)]
