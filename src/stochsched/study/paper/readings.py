"""Whether a printed table is better explained by instances that its text does not define."""

from dataclasses import dataclass, replace
from statistics import fmean

from stochsched.study.paper.verdicts import AGREES, INFERRED, INFERRED_OTHER_LP, OTHER_LP, Judgement
from stochsched.study.results.evidence import StudyResults

# The share of its printed values that an inferred reading must explain.
ENOUGH = 0.9
_RENAMED = {AGREES: INFERRED, OTHER_LP: INFERRED_OTHER_LP}


@dataclass(frozen=True)
class Fit:
    """How one printed column of `study` fits the instances of `reading`, which may be itself.

    Of its `values`, so many `agree` with our own LP solution, and `other_lp` more with another.
    `excess` is the mean of ours less the printed.
    """

    study: str
    reading: str
    column: str
    values: int
    agree: int
    other_lp: int
    excess: float
    adopted: str


def settle(
    results: StudyResults, judged: dict[str, list[Judgement]]
) -> tuple[list[Judgement], list[Fit]]:
    """Choose the reading that explains each column best. Return its verdicts, and all the fits."""
    verdicts = list[Judgement]()
    fits = list[Fit]()
    for name, own in judged.items():
        if (info := results[name].info).reading:
            continue
        readings = [o.info for o in results.values() if o.info.reading]
        readings = [other for other in readings if other.published == info.published]
        kept = {(j.cell, j.column): j for j in own}
        for reading in readings:
            claimed = [j for j in kept.values() if j.method in reading.reading]
            theirs = {(j.cell, j.column): j for j in judged[reading.name]}
            instead = [theirs[key] for j in claimed if (key := (j.cell, j.column)) in theirs]
            if _explains_better(instead, claimed):
                for j in instead:
                    verdict = _RENAMED.get(j.verdict, j.verdict)
                    kept[j.cell, j.column] = replace(
                        j, study=name, reading=j.study, verdict=verdict
                    )
        verdicts += kept.values()
        adopted = {j.column: j.reading or name for j in kept.values()}
        if readings:
            for tried in [info, *readings]:
                fits += _fits(name, judged[tried.name], adopted)
    return verdicts, fits


def _explains_better(instead: list[Judgement], so_far: list[Judgement]) -> bool:
    """Say whether a reading's verdicts should replace those so far.

    It must cover every row, explain nearly all, and more with no other LP solution to help.
    """
    direct = [sum(j.verdict in (AGREES, INFERRED) for j in side) for side in (instead, so_far)]
    enough = sum(j.agrees for j in instead) >= ENOUGH * len(so_far)
    return len(instead) == len(so_far) and enough and direct[0] > direct[1]


def _fits(study: str, judgements: list[Judgement], adopted: dict[str, str]) -> list[Fit]:
    columns: dict[str, list[Judgement]] = {}
    for judgement in judgements:
        columns.setdefault(judgement.column, []).append(judgement)
    return [
        Fit(
            study,
            cells[0].study,
            column,
            len(cells),
            sum(j.verdict == AGREES for j in cells),
            sum(j.verdict == OTHER_LP for j in cells),
            fmean(j.reproduced - j.printed for j in cells),
            "yes" if adopted.get(column) == cells[0].study else "no",
        )
        for column, cells in columns.items()
    ]
