import numpy as np
import pytest

from stochsched.bounds.optimum import optimum
from stochsched.evaluation.sampling import Sampling
from stochsched.jobs.reading.job_table import read_table
from stochsched.jobs.reading.options import Options
from stochsched.policies.greedy import greedy, guarantee
from stochsched.policies.replan import replan
from stochsched.policies.wsept import wsept
from stochsched.study.results import worst_case
from stochsched.writing.csv_text import csv_text
from tests.support import value


def searched(policy, machines, rows, jobs, evaluations=2000, seed=0, delta=None):
    shape = worst_case.Shape(machines, rows, jobs, delta)
    ratio, calls = worst_case.ratio_to_optimum(policy.plan, Sampling(), shape), []

    def counted(table):
        calls.append(ratio(table))
        return calls[-1]

    table = worst_case.worst_table(counted, rows, jobs, evaluations, seed)
    instance = shape.instance(table)
    assert len(calls) <= evaluations
    assert ratio(table) == pytest.approx(value(policy, instance) / optimum(instance).value)
    return table, ratio, calls


def test_greedy_comes_close_to_its_worst_at_2_by_2_on_no_tie(rng):
    table, ratio, _ = searched(greedy, 2, 2, 2)
    assert 1.49 < ratio(table) < 1.5
    assert all(float(f"{number:.5g}") == number for number in table.flat)
    for _ in range(50):
        shaken = table * (1 + rng.normal(0, 1e-8, table.shape))
        assert ratio(shaken) == pytest.approx(ratio(table), rel=1e-6)


def test_wsept_on_two_identical_machines_never_passes_its_supremum():
    _, _, calls = searched(wsept, 2, 1, 6)
    assert 1.1 < max(calls) <= 1.22043


def test_with_a_delta_greedy_does_worse_than_on_fixed_times_but_within_its_guarantee():
    fixed, varying = (searched(greedy, 2, 1, 4, 500, delta=delta)[2] for delta in (0, 4))
    assert 1 < max(fixed) < max(varying) <= guarantee(4)


@pytest.mark.parametrize("delta", [None, 0, 0.3, 4])
@pytest.mark.parametrize("dates", [[], [[0.5, 0, 2]]])
def test_solve_reads_the_instance_that_a_search_writes(tmp_path, delta, dates):
    shape = worst_case.Shape(3, 3, 3, delta)
    means = [[np.inf, 2, 4], [3, np.inf, 1.25], [np.inf] * 3]
    instance = shape.instance(np.array([[1, 2, 0.5], *means, *dates]))
    path = tmp_path / "found.csv"
    path.write_text(csv_text(worst_case.file_rows(instance, shape)))
    read = read_table(path, Options()).instance
    for name in ("mean", "weights", "arrival"):
        assert np.array_equal(getattr(read, name), getattr(instance, name))
    assert optimum(read).value == optimum(instance).value


def test_the_seed_decides_the_search():
    first, same, other = (searched(greedy, 2, 2, 3, 500, seed)[0] for seed in (1, 1, 2))
    assert np.array_equal(first, same)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize("policy", [greedy, wsept, replan])
@pytest.mark.parametrize("means", [[[1, 2, 4]], [[1, 2, 4], [3, np.inf, 1]]])
def test_a_timeline_runs_each_job_once_and_one_at_a_time(policy, means):
    instance = worst_case.Shape(2, len(means), 3).instance(np.array([[1, 1, 1], *means], float))
    rows = sorted(worst_case.timelines(instance, policy.plan(instance))["policy"])
    assert [end - start for *_, start, end in rows] == [instance.mean[i, j] for j, i, *_ in rows]
    assert [job for job, *_ in rows] == [0, 1, 2]
    assert not any(a[1] == b[1] and a[2] <= b[2] < a[3] for a in rows for b in rows if a != b)
