"""A built-in policy is one file, and all else asks it what it can do."""

import re
import sys

import pytest

import stochsched.policies
from stochsched import InputError, Instance, solve
from stochsched.evaluation.sampling import Sampling
from stochsched.policies import registry
from stochsched.study.config.methods import define_methods
from stochsched.study.results.checks import orderings
from tests.support import ROOT

ONE_MOVE = """
import numpy as np

from stochsched import expected_cost
from stochsched.policies.greedy import greedy
from stochsched.policies.kinds import declares
from stochsched.policies.kinds.static import static_policy
from stochsched.policies.kinds.traits import Traits, without_dates

TRAITS = Traits(
    label="One move",
    sort_order=15,
    dates="none",
    instead="replan",
    runs_by_default=without_dates,
    affordable=lambda instance: instance.jobs <= 3,
    improves_on="greedy",
)


@declares(TRAITS, starts_from=(greedy,))
@static_policy
def one_move(instance, start):
    first, jobs = start().machines(), np.arange(instance.jobs)
    moves = [np.where(jobs == j, i, first) for j in jobs for i in range(instance.machines)]
    return min(moves, key=lambda plan: expected_cost(instance, plan))
"""


@pytest.fixture
def one_move(tmp_path, monkeypatch):
    """As if the file stood among the others."""
    (tmp_path / "one_move.py").write_text(ONE_MOVE)
    folders = [*stochsched.policies.__path__, str(tmp_path)]
    monkeypatch.setattr(stochsched.policies, "__path__", folders)
    registry.built_in.cache_clear()
    yield registry.load_policy("one_move")
    del sys.modules["stochsched.policies.one_move"], stochsched.policies.one_move
    registry.built_in.cache_clear()


# Greedy puts the first job on the machine that the second needs: 1 + 2, against 1.1 + 1.
TRAP = Instance.from_means([[1, 1], [1.1, 9]])


def test_solve_runs_a_new_policy_from_its_warm_start(one_move):
    values = solve(TRAP).to_frame().value
    assert list(values.index[:2]) == ["greedy", "one_move"]
    assert values[:2].tolist() == pytest.approx([3, 2.1])
    assert solve(TRAP, policies="one_move").to_frame().value.item() == pytest.approx(2.1)


def test_solve_keeps_to_its_size_limit_and_its_dates(one_move):
    result = solve(Instance.from_means([1, 2, 3, 4], machines=2))
    assert "one_move" not in result.policies
    assert "one_move, which is slow at this size; --policy one_move runs it." in result.skipped
    with pytest.raises(InputError, match="one_move cannot handle release dates; choose replan"):
        solve(Instance.from_means([[1, 2]], release=[0, 1]), policies="one_move")


def test_a_study_labels_scores_and_checks_it(one_move):
    methods = define_methods({})
    assert methods["one_move"].label == "One move"
    assert one_move.plan(TRAP).evaluate(Sampling()).value == pytest.approx(2.1)
    assert list(orderings([methods["greedy"], methods["one_move"]])) == [("one_move", "greedy")]


def test_no_engine_or_command_knows_a_policy_by_name():
    quoted = re.compile(f"""["']({"|".join(registry.built_in())})["']""")
    for package in (
        "evaluation",
        "planning",
        "study/config",
        "study/results",
        "study/workflow",
        "jobs/solving",
        "policies/effort.py",
        "cli",
    ):
        place = ROOT / "src/stochsched" / package
        for path in list(place.glob("*.py")) or [place]:
            assert not quoted.findall(path.read_text()), path
