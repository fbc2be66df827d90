from itertools import product

import numpy as np
import pandas as pd
import pytest

import stochsched
from stochsched import InputError, Instance, PolicyError, expected_cost, solve
from stochsched.cli.output.solve_text import solve_text
from stochsched.jobs.solving.result import PolicyResult

MEANS = np.array([[4, 4], [4, np.inf], [4, np.inf]])
FRAME = pd.DataFrame({"job": ["J1", "J2", "J3"], "M1": 4, "M2": [4, None, None]})


def test_the_public_names_are_these_and_all_load():
    names = (
        "Dispatcher InputError Instance PolicyError Result SNAKEFILE StochschedError __version__"
    )
    names += " adaptive_policy backtest compare custom_bound evaluate expected_cost generate"
    names += " lower_bound online_policy optimum policy read simulate solve static_policy"
    assert stochsched.__all__ == names.split()
    assert all(getattr(stochsched, name) for name in stochsched.__all__)


def test_a_path_a_frame_an_array_and_an_instance_give_the_same(tmp_path):
    FRAME.to_csv(tmp_path / "jobs.csv")
    ways = [
        tmp_path / "jobs.csv",
        FRAME,
        FRAME.set_index("job"),
        MEANS,
        Instance.from_means(MEANS.T),
    ]
    ways.append(FRAME.set_index("job").rename_axis(None))
    first, *others = (solve(jobs) for jobs in ways)
    assert first.to_frame().value["greedy"] == 24
    assert first.schedule().values.tolist() == [
        ["J2", "M1", 1, 0, 4],
        ["J3", "M1", 2, 4, 8],
        ["J1", "M2", 1, 0, 4],
    ]
    assert all(other.policies == first.policies for other in others)


@pytest.mark.parametrize(
    ("options", "method", "value"),
    [
        ({}, "optimum", 16),
        ({"bound": "lp", "step": 1}, "lp", 13.295847),
        ({"step": 1}, "lp", 13.295847),
        ({"bound": "fluid"}, "fluid", 12),
        ({"bound": "price", "distribution": "deterministic"}, "price", 16),
        ({"distribution": "deterministic"}, "optimum", 16),
        ({"distribution": "deterministic", "bound": "lp"}, "lp", 16),
    ],
)
def test_the_bound_suits_the_request(options, method, value):
    result = solve(MEANS, **options)
    assert (result.lower_bound.method, result.lower_bound.value) == (
        method,
        pytest.approx(value, rel=1e-3 if method == "price" else 1e-6),
    )
    assert result.policies["greedy"].gap == pytest.approx(24 / result.lower_bound.value - 1)


def test_fixed_times_get_the_best_schedule_and_a_bound_below_it(rng):
    for _ in range(5):
        instance = Instance.from_means(
            rng.integers(1, 30, (3, 7)), rng.integers(1, 99, 7), distribution="deterministic"
        )
        best = min(expected_cost(instance, plan) for plan in product(range(3), repeat=7))
        result = solve(instance)
        assert 0.97 * best <= result.lower_bound.value <= best == result.policies[result.best].value


@pytest.mark.parametrize(
    ("size", "law"),
    [
        ((7, 3), "exponential"),
        ((11, 3), "two_point"),
        ((60, 8), "exponential"),
        pytest.param((12, 3), "two_point", marks=pytest.mark.full),
        pytest.param((60, 8), "deterministic", marks=pytest.mark.full),
        pytest.param((1500, 10), "exponential", marks=pytest.mark.full),
    ],
)
def test_another_unit_of_time_scales_every_value_and_keeps_every_plan(rng, size, law):
    means, weights = rng.integers(1, 11, size), rng.integers(1, 4, size[0])
    first = solve(means, weights=weights, distribution=law)
    for factor in (1000, 0.001, 1 / 60):
        second = solve(means * factor, weights=weights, distribution=law)
        assert second.lower_bound.value == pytest.approx(factor * first.lower_bound.value, rel=1e-9)
        assert (second.best, second.lower_bound.method) == (first.best, first.lower_bound.method)
        for name, policy in first.policies.items():
            assert second.policies[name].value == pytest.approx(factor * policy.value, rel=1e-9)
            assert second.policies[name].schedule == policy.schedule


def test_it_says_what_it_skipped(rng):
    result = solve(rng.integers(1, 101, (10_000, 10)))
    assert [text.split(",")[0] for text in result.skipped] == [
        "The exact optimum",
        "The price bound",
        "replan",
    ]
    assert result.policies[result.best].gap < 0.02


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"policies": "gredy"}, "is no policy"),
        ({"policies": lambda instance: [0, 0, 0]}, "put @static_policy"),
        ({"bound": "best"}, "is no bound"),
        ({"bound": "optimum", "distribution": "gamma"}, "needs exponential times"),
        ({"bound": "fluid", "step": 1}, "has no time step"),
        ({"step": -1}, "must be a positive number"),
        ({"step": 1e-9}, "past the limit"),
        ({"distribution": "normal"}, "is no distribution"),
        ({"distribution": "empirical"}, "needs measurements"),
        ({"distribution": "deterministic", "cv": 1}, "have cv 0"),
        ({"cv": np.ones((3, 2))}, "one number"),
        ({"weights": [1, 2]}, "2 weights for 3 jobs"),
    ],
)
def test_a_bad_argument_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        solve(MEANS, **options)


def test_an_online_policy_sees_one_job_at_a_time():
    seen = []

    @stochsched.online_policy
    def spy(job, queues):
        assert job.mean.base is None
        seen.append((job.index, [[other.index for other in queue] for queue in queues]))
        return int(job.index == 0)

    assert solve(MEANS, policies=spy).policies["spy"].value == 16
    assert seen == [(0, [[], []]), (1, [[], [0]]), (2, [[1], [0]])]


def test_a_policy_may_ask_for_the_relaxation_and_a_seeded_generator():
    @stochsched.static_policy
    def draw(instance, share, rng):
        return [rng.choice(instance.machines, p=column) for column in share.T]

    first, second = (solve(np.ones((9, 3)), policies=draw).policies["draw"] for _ in range(2))
    assert first == second
    assert sum(map(len, first.schedule.values())) == 9


@pytest.mark.parametrize(
    ("kind", "function", "message"),
    [
        (
            stochsched.static_policy,
            lambda instance: 1 / 0,
            r"ZeroDivisionError at test_solve.py, line \d+",
        ),
        (
            stochsched.static_policy,
            lambda instance: [1, 1, 1],
            r'job 1 \("J2"\) is put on machine 1 \("M2"\), where',
        ),
        (
            stochsched.online_policy,
            lambda job, queues: 1,
            r'job 1 \("J2"\) is put on machine 1 \("M2"\), where',
        ),
        (stochsched.online_policy, lambda job, queues: None, "returned None for job 0"),
        (stochsched.adaptive_policy, lambda instance, state: {}, "leaves every machine idle"),
    ],
)
def test_a_failing_policy_is_named_with_its_instance(kind, function, message):
    with pytest.raises(PolicyError, match=f"policy <lambda> on array: .*{message}"):
        solve(MEANS, policies=kind(function))


@pytest.mark.parametrize(
    "imports", ["from helper import PLAN\n{}", "{}    from helper import PLAN\n"]
)
def test_each_policy_file_gets_its_own_neighbours_as_they_are_now(tmp_path, imports):
    def write(name, plan):
        (tmp_path / name).mkdir(exist_ok=True)
        (tmp_path / name / "helper.py").write_text(f"PLAN = {plan}")
        head = f"import stochsched\n@stochsched.static_policy\ndef {name}(instance):\n"
        (tmp_path / name / "own.py").write_text(imports.format(head) + "    return PLAN")
        return f"{tmp_path / name / 'own.py'}:{name}"

    def values(*specs):
        return solve(MEANS, policies=specs).to_frame().value.tolist()

    assert values(write("a", [0, 0, 0]), write("b", [1, 0, 0])) == [24, 16]
    assert values(write("b", (0, 0, 0.0))) == [24]


@pytest.mark.parametrize(
    ("value", "flag", "best", "words"),
    [
        (15.0, None, "replan", "error 0.10, best\n"),
        (15.8, None, "derandomized", "does not tell derandomized from replan"),
        (15.0, "of a reason", "derandomized", "replan is not to be trusted, as of a reason"),
    ],
)
def test_only_a_trusted_lead_beyond_the_noise_is_a_win(value, flag, best, words):
    result = solve(MEANS, policies=["derandomized", "replan"])
    result.policies["replan"] = PolicyResult(value, 0.1, "simulated", 0, None, flag)
    assert result.best == best
    assert words in solve_text(result, None)
