"""A verdict on each of the paper's observations."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from stochsched.study.paper.observations import CLAIMS, Test
from stochsched.study.results.evidence import StudyResults

HOLDS, IN_PART, FAILS, UNTESTED = "holds", "holds in part", "fails", "not testable here"
UNSETTLED = "not settled"
CLAIM_VERDICTS = (HOLDS, IN_PART, FAILS, UNSETTLED, UNTESTED)


@dataclass(frozen=True)
class Trial:
    """One test of an observation. `verdict` is that of the observation, over all its tests.

    `reading` names the study that stands in for a printed table, if one does.
    """

    observation: int
    claim: str
    verdict: str
    statistic: str
    value: float = math.nan
    low: float = math.nan
    high: float = math.nan
    claimed_low: float = math.nan
    claimed_high: float = math.nan
    met: str = ""
    reading: str = ""


def try_claims(results: StudyResults, readings: Iterable[str] = ()) -> list[Trial]:
    """Test each observation under the text, and again under each reading that moves a statistic."""
    own = list(_trials(results))
    trials = list(own)
    for name in readings:
        again = list(_trials(results.under(name)))
        moved = {trial.observation for trial in again if trial.met and trial not in own}
        trials += [replace(trial, reading=name) for trial in again if trial.observation in moved]
    return sorted(trials, key=lambda trial: trial.observation)


def _trials(results: StudyResults) -> Iterator[Trial]:
    for number, (words, run_tests) in enumerate(CLAIMS, 1):
        try:
            tests = list(run_tests(results))
        except KeyError as missing:
            yield Trial(number, words, UNTESTED, f"This run lacks {missing.args[0]}")
            continue
        answers = [met(test) for test in tests]
        if "yes" in answers:
            verdict = HOLDS if set(answers) == {"yes"} else IN_PART
        else:
            verdict = FAILS if "no" in answers else UNSETTLED
        for test, answer in zip(tests, answers, strict=True):
            yield Trial(number, words, verdict, test.statistic, *test.found, *test.claimed, answer)


def met(test: Test) -> str:
    """Whether the interval lies inside the claimed range, outside it, or across an end."""
    low = test.claimed[0] - 1e-7
    high = test.claimed[1] + 1e-7
    if low <= test.found.low and test.found.high <= high:
        return "yes"
    return "no" if test.found.high < low or test.found.low > high else "unclear"
