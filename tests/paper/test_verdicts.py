from dataclasses import replace

import numpy as np
import pytest

from stochsched.config.columns import Column
from stochsched.paper import verdicts
from stochsched.study import aggregate
from tests.config.test_config import config_with


def summary(cell, tied=False, **ratios):
    """A cell's summary from each method's ratios to an LP of value 1."""
    count = len(next(iter(ratios.values())))
    zero = np.zeros(count)
    results = {
        name: {"value": np.asarray(values, float), "stderr": zero, "runs": zero}
        for name, values in {"lp": zero + 1, **ratios}.items()
    }
    results["lp"]["tied"] = zero + tied
    return aggregate.summarise(cell, aggregate.with_baseline(results, ["lp"]), {})


@pytest.mark.parametrize("samples", [10, 100, 2000])
@pytest.mark.parametrize("statistic", ["average", "worst"])
def test_a_second_sample_of_the_same_law_almost_always_agrees(rng, statistic, samples):
    column, agreed = Column(statistic, "greedy"), []
    for _ in range(300):
        cell = summary({}, greedy=1 + rng.gamma(6, 0.03, samples))
        theirs = 1 + rng.gamma(6, 0.03, 100)
        low, high = verdicts.interval(cell.ratios[column.ratio], cell, column)
        agreed.append(
            low <= round(theirs.max() if statistic == "worst" else theirs.mean(), 2) <= high
        )
    assert np.mean(agreed) >= 0.98


@pytest.mark.parametrize(
    ("statistic", "printed"), [("average", 1.24), ("worst", 1.2), ("worst", 2.2)]
)
def test_a_value_from_another_law_does_not(rng, statistic, printed):
    cell, column = summary({}, greedy=1 + rng.gamma(6, 0.03, 100)), Column(statistic, "greedy")
    low, high = verdicts.interval(cell.ratios[column.ratio], cell, column)
    assert not low <= printed <= high


@pytest.mark.parametrize(
    ("tied", "ours", "expected"),
    [
        (True, (1.234, 1.2, 1.1), ["agrees", "agrees", "agrees"]),
        (True, (1.236, 1.5, 1.0), ["depends on LP solution", "misprint", "depends on LP solution"]),
        (False, (1.236, 1.5, 1.1), ["differs", "misprint", "agrees"]),
    ],
)
def test_each_verdict_follows_from_the_results(tied, ours, expected):
    # The paper prints 1.23, 1.20 and 1.10 in this row.
    ratios = {m: [r] for m, r in zip(("assign", "greedy", "derandomized"), ours, strict=True)}
    cell = summary({"machines": 10, "jobs": 10}, tied, **ratios)
    judged = verdicts.judge(config_with().studies["table6"].sheet, [cell])
    assert [judgement.verdict for judgement in judged] == expected


def test_a_printed_value_below_the_optimum_gets_that_verdict():
    # The paper prints 1.23 for ASSIGN(X) and 1.10 for its derandomization.
    cell = summary(
        {"machines": 10, "jobs": 10}, True, assign=[1.3], greedy=[1.5], derandomized=[1.2]
    )
    best = replace(cell, ratios={"baseline/lp": cell.ratios["derandomized/lp"]})
    judged = verdicts.judge(config_with().studies["table6"].sheet, [cell], [best])
    assert [j.verdict for j in judged] == ["depends on LP solution", "misprint", "below any policy"]
