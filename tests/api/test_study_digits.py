"""What a study does, public calls do, with the same digits."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

import stochsched as ss
from tests.support import ROOT


def reference(study, **cell):
    table = pd.read_csv(ROOT / f"config/reference/{study}.csv")
    return table.query(" and ".join(f"{key} == {value!r}" for key, value in cell.items())).iloc[0]


def test_a_loop_gives_a_cell_of_table_5():
    names, ratios = ["greedy", "assign", "derandomized"], []
    for sample in range(100):
        instance = ss.generate("instance4", machines=3, jobs=5, sample=sample)
        lp = ss.lower_bound(instance, "lp", step=1)
        values = [ss.evaluate(instance, "greedy").value]
        values += [ss.evaluate(instance, name, rounds=lp).value for name in names[1:]]
        ratios.append(np.divide(values, lp.value))
    row = reference("table5", machines=3, jobs=5)
    assert np.mean(ratios, 0) == pytest.approx([row[f"average_{n}"] for n in names], rel=1e-9)
    assert np.max(ratios, 0) == pytest.approx([row[f"worst_{n}"] for n in names], rel=1e-9)


def test_compare_gives_that_cell_with_the_studys_error():
    instances = (ss.generate("instance4", machines=2, jobs=4, sample=k) for k in range(100))
    found = ss.compare(instances, ["greedy", "assign"], baseline="lp")
    row = reference("table5", machines=2, jobs=4)
    assert list(found.columns) == ["ratio", "low", "high"]
    for name, (ratio, low, high) in found.iterrows():
        assert ratio == pytest.approx(row[f"average_{name}"], rel=1e-9)
        assert (high - low) / 2 == pytest.approx(1.98422 * row[f"stderr_average_{name}"], rel=1e-5)


def related(rng, jobs, slowdown=2):
    size = rng.integers(1, 1000, jobs)
    return ss.Instance.from_means([size, slowdown * size])


def test_a_family_is_the_same_as_a_function_and_from_its_file():
    drawn = ss.generate(related, jobs=np.int64(4), sample=2).mean
    assert (ss.generate(f"{__file__}:related", jobs=4, sample=2).mean == drawn).all()
    assert (ss.generate(related, jobs=4, sample=3).mean != drawn).any()
    assert (ss.generate(related, jobs=4, sample=2, seed=1).mean != drawn).any()
    slow = ss.generate(partial(related, slowdown=7), jobs=4).mean
    assert (slow[1] == 7 * slow[0]).all()


@pytest.mark.parametrize(
    ("family", "parameters", "message"),
    [
        ("instanse4", {}, 'did you mean "instance4"'),
        (4, {}, "not a known family"),
        ("instance4", {"machines": 2}, 'generate, parameters: instance4 needs "jobs"'),
        ("instance4", {"machines": 2, "job": 3}, 'did you mean "jobs"'),
        ("instance4", {"machines": 2, "jobs": [3, 4]}, "should be a number or a word"),
        ("instance4", {"machines": 0, "jobs": 3}, "machines: 0 cannot be used"),
        ("instance4", {"machines": 10**6, "jobs": 10**6}, "at most 50,000,000"),
        ("instance4", {"machines": 2, "jobs": 3, "weights": {"hi": 2}}, 'did you mean "high"'),
        ("instance4", {"machines": 2, "jobs": 3, "sample": -1}, "sample is -1"),
        (lambda rng: 1 / 0, {}, "ZeroDivisionError at test_study_digits.py, line"),
        (lambda rng: [[1]], {}, "it returned list"),
    ],
)
def test_generate_names_each_fault(family, parameters, message):
    with pytest.raises(ss.InputError, match=message):
        ss.generate(family, **parameters)
