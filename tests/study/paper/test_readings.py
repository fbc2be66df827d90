import numpy as np
import pytest

from stochsched.bounds.lp import lp
from stochsched.model import families
from stochsched.policies.greedy import greedy
from stochsched.study.paper.readings import settle
from stochsched.study.paper.verdicts import INFERRED, judge
from stochsched.study.results.evidence import StudyResult, StudyResults
from tests.study.config.test_config import config_with
from tests.study.paper.test_verdicts import summary
from tests.support import value

CELLS = [{"machines": 2, "jobs": 3}, {"machines": 4, "jobs": 7}, {"machines": 4, "jobs": 9}]
GREEDY = "{methods: [greedy], statistics: [average]"
STUDIES = config_with(
    f"studies: {{table1: {GREEDY}}}, table1_weighted: {GREEDY}, reading: greedy}}}}"
).studies


def drawn(*law):
    """Greedy on fresh instances, with seeds that no shipped study uses."""
    rng, cells = np.random.default_rng(9), []
    for cell in CELLS:
        instances = [families.instance1(rng, **cell) for _ in range(100)]
        instances = [families.with_weights(rng, each, *law) for each in instances]
        cells.append(summary(cell, greedy=[value(greedy, i) / lp(i).value for i in instances]))
    return cells


@pytest.fixture(scope="module")
def unit():
    return drawn("integers", 1, 1)


@pytest.fixture(scope="module")
def uniform():
    return drawn("uniform", 0, 1)


def settled(text, reading):
    cells = {"table1": text, "table1_weighted": reading}
    results = StudyResults(
        {name: StudyResult(STUDIES[name].info, own) for name, own in cells.items()}
    )
    return settle(results, {name: judge(o.info, o.cells) for name, o in results.items()})


def test_uniform_weights_are_adopted_for_every_row(unit, uniform):
    verdicts, fits = settled(unit, uniform)
    assert [(j.study, j.reading, j.verdict) for j in verdicts] == [
        ("table1", "table1_weighted", INFERRED)
    ] * 3
    assert [(fit.agree, fit.adopted) for fit in fits] == [(0, "no"), (3, "yes")]


def test_a_wrong_reading_is_rejected(unit):
    verdicts, _ = settled(unit, drawn("uniform", 0.8, 1))
    assert [(j.reading, j.verdict) for j in verdicts] == [("", "differs")] * 3


def test_a_reading_is_never_taken_for_some_rows_only(unit, uniform):
    for reading in (uniform[:2] + unit[2:], uniform[:2]):
        assert {j.reading for j in settled(unit, reading)[0]} == {""}


def test_the_text_stands_if_it_fits_as_well(uniform):
    assert {j.verdict for j in settled(uniform, uniform)[0]} == {"agrees"}
