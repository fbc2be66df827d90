"""A verdict on each printed cell of the paper, under one reading of its instances."""

import math
from dataclasses import dataclass

from stochsched.study.config.cells import cell_name
from stochsched.study.config.info import StudyInfo
from stochsched.study.paper.attained import Attained
from stochsched.study.paper.bands import interval
from stochsched.study.paper.printed import load_errata, printed_values
from stochsched.study.results.summary import CellSummary

AGREES = "agrees"
OTHER_LP = "agrees for another LP solution"
INFERRED = "agrees under the inferred reading"
INFERRED_OTHER_LP = "agrees under the inferred reading for another LP solution"
MISPRINT, UNREACHABLE, DIFFERS = "misprint", "below any policy", "differs"
VERDICTS = (AGREES, INFERRED, OTHER_LP, INFERRED_OTHER_LP, MISPRINT, UNREACHABLE, DIFFERS)


@dataclass(frozen=True)
class Judgement:
    """The verdict on one printed value.

    A printed value agrees with `reproduced` if it lies between `low` and `high`.

    `reading` names the study that gave our values, if it is not `study` itself. Over other optimal
    LP solutions they run from `least` to `most`, and one that we hold gives `witness`.
    """

    study: str
    cell: str
    column: str
    printed: float
    reproduced: float
    low: float
    high: float
    verdict: str
    reading: str = ""
    least: float = math.nan
    most: float = math.nan
    witness: float = math.nan

    @property
    def agrees(self) -> bool:
        return self.verdict.startswith(AGREES)

    @property
    def method(self) -> str:
        return self.column.removeprefix("average_").removeprefix("worst_")


def judge(
    study: StudyInfo,
    cells: list[CellSummary],
    optima: list[CellSummary] | None = None,
    attained: list[dict[str, Attained]] | None = None,
) -> list[Judgement]:
    """Give each printed value of a study the first verdict that applies.

    `optima` are the same cells from a study whose baseline is the true optimum.
    """
    errata = {(e.get("table"), e.get("cell"), e.get("column")) for e in load_errata()}
    judgements = []
    for number, cell in enumerate(cells):
        printed = printed_values(study.published, cell.cell)
        name = cell_name(cell.cell)
        best = optima[number].ratios[f"baseline/{study.baseline[0]}"] if optima else None
        for column in study.columns:
            # One instance says nothing of the spread that an average or a worst case has.
            if (value := printed.get(column.name)) is None or (
                column.statistic and cell.samples == 1
            ):
                continue
            low, high = interval(cell.ratios[column.ratio], cell, column)
            others = attained[number].get(column.method) if attained else None
            if column.statistic == "worst" and value < printed[f"average_{column.method}"]:
                verdict = MISPRINT
            elif low <= value <= high:
                verdict = AGREES
            elif others and others.gives(value, cell, column):
                verdict = OTHER_LP
            elif (study.published, name, column.name) in errata:
                verdict = MISPRINT
            elif best and value < interval(best, cell, column)[0]:
                verdict = UNREACHABLE
            else:
                verdict = DIFFERS
            ends = (others.least, others.most, others.nearest) if others else ()
            found = [getattr(end, column.statistic or "average", math.nan) for end in ends]
            ours = cell.value(column), low, high
            judgements.append(
                Judgement(study.name, name, column.name, value, *ours, verdict, "", *found)
            )
    return judgements
