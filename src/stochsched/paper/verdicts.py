"""A verdict on each printed cell of the paper."""

import math
from dataclasses import dataclass

from scipy.special import ndtr, stdtrit

from stochsched.config.cells import cell_name
from stochsched.config.columns import Column
from stochsched.config.sheet import Sheet
from stochsched.evaluation.sampling import PAPER_RUNS
from stochsched.paper.printed import load_errata, printed_values
from stochsched.study.summary import CellSummary, Ratio

PAPER_SAMPLES = 100
ROUNDING = 0.005 + 1e-9
SIGMAS = 3
# Two maxima of one law with an exponential tail differ by more than this many tail scales
# about as often as a normal number passes three standard deviations.
TAIL_SCALES = 6.6

AGREES, LP_CHOICE, MISPRINT, DIFFERS = "agrees", "depends on LP solution", "misprint", "differs"
UNREACHABLE = "below any policy"
VERDICTS = (AGREES, LP_CHOICE, MISPRINT, UNREACHABLE, DIFFERS)


@dataclass(frozen=True)
class Judgement:
    """A printed value agrees if it lies between `low` and `high`."""

    study: str
    cell: str
    column: str
    printed: float
    reproduced: float
    low: float
    high: float
    verdict: str


def judge(
    study: Sheet, cells: list[CellSummary], optima: list[CellSummary] | None = None
) -> list[Judgement]:
    """Each printed value gets the first verdict that applies.

    `optima` are the same cells from a study whose baseline is the true optimum.
    """
    errata = {(e.get("table"), e.get("cell"), e.get("column")) for e in load_errata()}
    judgements = []
    for number, cell in enumerate(cells):
        printed, name = printed_values(study.published, cell.cell), cell_name(cell.cell)
        best = optima[number].ratios[f"baseline/{study.baseline[0]}"] if optima else None
        for column in study.columns:
            # One instance says nothing of the spread that an average or a worst case has.
            if (value := printed.get(column.name)) is None or (
                column.statistic and cell.samples == 1
            ):
                continue
            low, high = interval(cell.ratios[column.ratio], cell, column)
            rounds = study.methods[column.method].rounds
            if column.statistic == "worst" and value < printed[f"average_{column.method}"]:
                verdict = MISPRINT
            elif low <= value <= high:
                verdict = AGREES
            elif (study.published, name, column.name) in errata:
                verdict = MISPRINT
            elif best and value < interval(best, cell, column)[0]:
                verdict = UNREACHABLE
            elif rounds and cell.tied[rounds] == 1:
                verdict = LP_CHOICE
            else:
                verdict = DIFFERS
            ours = cell.value(column)
            judgements.append(
                Judgement(study.name, name, column.name, value, ours, low, high, verdict)
            )
    return judgements


def interval(ratio: Ratio, cell: CellSummary, column: Column) -> tuple[float, float]:
    """What the paper could have printed for this ratio, given its samples, runs and rounding."""
    spread = math.hypot(cell.spread.get(column.method, 0), cell.spread.get("baseline", 0))
    noise = ratio.average * spread / math.sqrt(PAPER_RUNS)
    if not column.statistic:
        margin = ROUNDING + SIGMAS * math.hypot(noise, ratio.stderr)
        return ratio.average - margin, ratio.average + margin
    if column.statistic == "average":
        theirs = math.hypot(ratio.sd, noise) / math.sqrt(PAPER_SAMPLES)
        student = float(stdtrit(cell.samples - 1, ndtr(SIGMAS)))
        margin = ROUNDING + student * math.hypot(theirs, ratio.stderr)
        return ratio.average - margin, ratio.average + margin
    ours = ratio.simulation_stderr * math.sqrt(cell.samples)
    cut = _percentile_below_their_worst(cell.samples)
    floor, tail = ratio.percentiles[max(cut, 0)], ratio.percentiles[max(cut, 0) + 1 :]
    # Fewer samples than theirs see less of the tail, and measure its scale badly.
    scale = (sum(tail) / len(tail) - floor) * max(1, PAPER_SAMPLES / cell.samples)
    # The largest of 100 noisy values needs one deviation more than a single value.
    low = floor - ROUNDING - SIGMAS * ours if cut >= 0 else -math.inf
    return low, ratio.worst + TAIL_SCALES * scale + ROUNDING + (SIGMAS + 1) * noise


def _percentile_below_their_worst(samples: int) -> int:
    """Our percentile that the worst of the paper's instances passes, but for a 3σ chance.

    Whatever the law, the k largest of both samples are all ours with a hypergeometric chance.
    Negative if we have too few samples to say.
    """
    chance = 1.0
    for k in range(samples):
        chance *= (samples - k) / (samples + PAPER_SAMPLES - k)
        if chance <= ndtr(-SIGMAS):
            return 100 * (samples - 1 - k) // (samples - 1)
    return -1
