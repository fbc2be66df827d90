"""`Instance.from_distributions` and `survival`."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from stochsched import Dispatcher, InputError, Instance, solve
from stochsched.bounds.registry import all_bounds
from stochsched.policies.registry import built_in
from stochsched.study.results.batch import Drawn

MIXED = [[{0: 0.5, 4: 0.25, 8: 0.25}, 2, None], [[1, 5, 1, 5], {3: 1}, np.array([2.5, 0.5])]]
laws = st.dictionaries(st.integers(0, 30), st.integers(1, 9), min_size=1).filter(any)


def with_chances(counts):
    return {time / 10: count / sum(counts.values()) for time, count in counts.items()}


def test_numbers_chances_and_measurements_may_be_mixed():
    instance = Instance.from_distributions(MIXED, [1, 2, 3], release=[0, 1, 2])
    assert instance.mean.tolist() == [[3, 2, np.inf], [3, 3, 1.5]]
    assert instance.cv2[np.isfinite(instance.mean)] == pytest.approx([11 / 9, 0, 4 / 9, 0, 4 / 9])
    assert instance.atoms.of(1, 0) == ([1, 5], [0.5, 0.5])
    assert (instance.weights.tolist(), instance.arrival.tolist()) == ([1, 2, 3], [0, 1, 2])


@pytest.mark.parametrize(
    "times",
    [
        np.array([[1, 2], [3, np.inf]]),
        pd.DataFrame({"a": [1, 3], "b": [2, np.inf]}),
        ((Fraction(1), {np.int64(2): Fraction(1), 7: 0}), (pd.Series([3, 3]), None)),
    ],
)
def test_any_kind_of_list_or_number_will_do(times):
    instance = Instance.from_distributions(times)
    assert instance.deterministic
    assert instance.mean.tolist() == [[1, 2], [3, np.inf]]


def test_with_machines_each_entry_is_one_job():
    instance = Instance.from_distributions([[1, 2], [3, 5]], machines=3)
    assert instance.identical
    assert instance.mean.tolist() == [[1.5, 4]] * 3


def test_machines_are_identical_only_if_their_chances_agree_too():
    a, b = {1: 0.3, 2: 0.2, 3: 0.2, 4: 0.3}, {1: 0.35, 2: 0.05, 3: 0.35, 4: 0.25}
    assert Instance.from_distributions([[a], [a]]).identical
    assert not Instance.from_distributions([[a], [b]]).identical
    by_machine = Instance.from_distributions([a], machines=2, release=[[0], [1]])
    assert by_machine.survival([0, 1], 0, 1) == pytest.approx(0.7)


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([[1, {1: 0.5, 2: 0.4}]], "job 1, machine 0: the chances add up to 0.9"),
        ([[1], [{1: 1.5, 2: -0.5}]], "job 0, machine 1: a chance is -0.5"),
        ([[[1, np.nan]]], "a measurement is nan"),
        ([[[1, None]]], "a measurement is None"),
        ([[{-1: 1}]], "a time is -1"),
        ([[{np.inf: 0.5, 1: 0.5}]], "a time is inf"),
        ([[True]], "a time is True"),
        ([[np.array([60], "timedelta64[s]")]], "a measurement is 60 seconds"),
        ([["5"]], "the time is '5'; give a number"),
        ([[[]]], r"the time is \[\]"),
        ([[object()]], "give a number, {time: chance}"),
        ([[{0: 1}]], "the mean time is 0"),
        ([[None, 1]], "job 0: no machine can run it"),
        ([[{0: 1 - 1e-15, 1e15: 1e-15}]], "no simulation would draw"),
        ([[1, 2], [3]], "machine 1 has 1 times"),
        ([1, 2], "for identical machines give machines="),
        ([{1: 1}], "for identical machines give machines="),
        ([], "one row a machine"),
    ],
)
def test_a_bad_time_is_refused_with_its_place(times, message):
    with pytest.raises(InputError, match=message):
        Instance.from_distributions(times)


def test_from_means_points_to_it():
    with pytest.raises(InputError, match="from_distributions"):
        Instance.from_means([[1, 2]], distribution=["gamma", "exponential"])


@given(laws, laws)
def test_every_function_of_a_finite_law_agrees_with_its_sums(first, second):
    given_laws = [with_chances(first), with_chances(second)]
    instance = Instance.from_distributions([given_laws])
    times, t = instance.times, np.arange(1, 32) * 0.1
    for job, law in enumerate(given_laws):
        values, chances = map(np.array, zip(*sorted(law.items()), strict=True))
        pair = np.zeros(1, int), np.array([job])
        longer = (values > t[:, None] + 1e-9) @ chances
        assert instance.survival(0, job, t) == pytest.approx(longer)
        assert instance.survival(0, job, 0) == pytest.approx(chances[values > 0].sum())
        assert times.limited(*pair, t)[:, 0] == pytest.approx(
            np.minimum(values, t[:, None]) @ chances
        )
        middles = chances.cumsum() - chances / 2
        assert times.quantile(*pair, middles[:, None])[:, 0] == pytest.approx(values)
        for age in values[:-1]:
            left = np.average(values - age, weights=chances * (values > age))
            assert times.remaining(*pair, np.array([age])) == pytest.approx(left)


@pytest.mark.parametrize(
    ("law", "cv", "reference"),
    [
        ("exponential", 1, stats.expon(scale=2)),
        ("gamma", 100, stats.gamma(1e-4, scale=2e4)),
        ("lognormal", 1, stats.lognorm(np.sqrt(np.log(2)), scale=np.sqrt(2))),
        ("uniform", 0.5 / 3**0.5, stats.uniform(1, 2)),
        ("two_point", 2, stats.rv_discrete(values=([0, 10], [0.8, 0.2]))),
        ("deterministic", 0, stats.rv_discrete(values=([2], [1]))),
    ],
)
def test_survival_agrees_with_scipy_under_every_law(law, cv, reference):
    instance = Instance.from_means([[2, 1], [np.inf, 1]], distribution=law, cv=cv)
    t = np.array([-np.inf, -1, 0, 1e-9, 1, 2, 2.5, 10, 300, np.inf])
    assert instance.survival(0, 0, t) == pytest.approx(reference.sf(t), rel=1e-9, abs=1e-14)
    assert type(instance.survival(0, 0, 1)) is float
    assert instance.survival(1, 0, 5) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((2, 0, 1), "the machine is 2; give an index from 0 to 1"),
        ((0, -1, 1), "the job is -1"),
        ((0, 0.5, 1), "the job is 0.5"),
        ((0, 0, np.nan), "t is nan"),
        (([0, 1], [0, 1, 2], 1), "must broadcast"),
    ],
)
def test_survival_refuses_what_is_no_pair_or_time(arguments, message):
    with pytest.raises(InputError, match=message):
        Instance.from_distributions(MIXED).survival(*arguments)


@pytest.mark.parametrize("bound", all_bounds())
def test_chances_give_what_the_same_times_give_as_measurements(bound):
    runs = {
        ("a", "A"): [0.5, 0.5, 4, 8],
        ("a", "B"): [1, 5],
        ("b", "A"): [2],
        ("b", "B"): [1, 1, 7],
    }
    runs |= {("c", "A"): [1, 3, 3], ("c", "B"): [2.5, 0.5]}
    rows = [(*pair, time) for pair, times in runs.items() for time in times]
    table = pd.DataFrame(rows, columns=["job", "machine", "time"])
    instance = Instance.from_distributions([[runs[j, i] for j in "abc"] for i in "AB"])
    options = {"bound": bound, "policies": list(built_in()), "runs": 20}
    ours, theirs = solve(instance, **options), solve(table, **options)
    assert ours.lower_bound.value == pytest.approx(theirs.lower_bound.value, rel=1e-4)
    assert ours.to_frame()["value"].to_dict() == pytest.approx(
        theirs.to_frame()["value"].to_dict(), rel=1e-3
    )


def test_a_study_stores_the_chances():
    instance = Instance.from_distributions(MIXED)
    stored = Drawn.from_record(Drawn("one", 0, 1, instance).record()).instance
    assert stored.atoms.of(0, 0) == ([0, 4, 8], [0.5, 0.25, 0.25])


def test_a_dispatcher_goes_by_the_chances():
    # After 2 the first job needs 1.16 more on average, so the second waits for its machine.
    times = [[{1: 0.5, 3: 0.49, 11: 0.01}, 1], [None, 4]]
    queue = Dispatcher(Instance.from_distributions(times, [9, 1]))
    assert [len(queue.dispatch(now)) for now in (0, 2, 4)] == [1, 0, 1]
