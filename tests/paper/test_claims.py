import pytest

from stochsched.paper.claims import try_claims
from stochsched.study.evidence import Outcome, Outcomes
from tests.config.test_config import config_with
from tests.paper.test_verdicts import summary


def verdicts(rng, **typical):
    ratios = {name: rng.normal(ratio, 0.01, 100) for name, ratio in typical.items()}
    table1 = Outcome(config_with().studies["table1"].sheet, [summary({}, **ratios)] * 2)
    return {trial.observation: trial.verdict for trial in try_claims(Outcomes(table1=table1))}


@pytest.mark.parametrize(
    ("greedy", "verdict"), [(1.2, "holds"), (1.32, "fails"), (1.32 / 1.05, "not settled")]
)
def test_a_verdict_follows_the_results(rng, greedy, verdict):
    assert verdicts(rng, assign=1.32, greedy=greedy)[1] == verdict


def test_an_observation_can_hold_in_part(rng):
    worst_is_alike = [1.2] * 99 + [1.5]
    cell = summary({}, assign=[1.32] * 99 + [1.5], derandomized=worst_is_alike)
    table1 = Outcome(config_with().studies["table1"].sheet, [cell, cell])
    trials = [t for t in try_claims(Outcomes(table1=table1)) if t.observation == 11]
    assert [(t.met, t.verdict) for t in trials] == [
        ("yes", "holds in part"),
        ("no", "holds in part"),
    ]


def test_an_observation_whose_study_did_not_run_is_not_testable():
    assert [trial.verdict for trial in try_claims(Outcomes())] == ["not testable here"] * 13
