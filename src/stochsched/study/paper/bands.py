"""What the paper could have printed, given its samples, its simulation runs and its rounding."""

import math

from scipy.special import ndtr, stdtrit

from stochsched.evaluation.sampling import PAPER_RUNS
from stochsched.study.config.columns import Column
from stochsched.study.results.summary import CellSummary, Ratio

PAPER_SAMPLES = 100
ROUNDING = 0.005 + 1e-9
SIGMAS = 3
# Two maxima of one law with an exponential tail differ by more than this many tail scales
# about as often as a normal number passes three standard deviations.
TAIL_SCALES = 6.6


def interval(ratio: Ratio, cell: CellSummary, column: Column) -> tuple[float, float]:
    """Return the range in which a printed value of this column agrees with our ratio."""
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
    threshold = ratio.percentiles[max(cut, 0)]
    tail = ratio.percentiles[max(cut, 0) + 1 :]
    # Fewer samples than theirs see less of the tail, and measure its scale badly.
    scale = (sum(tail) / len(tail) - threshold) * max(1, PAPER_SAMPLES / cell.samples)
    # The largest of 100 noisy values needs one deviation more than a single value.
    low = threshold - ROUNDING - SIGMAS * ours if cut >= 0 else -math.inf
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
