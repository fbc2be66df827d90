"""A bound is one file, and all else asks it what it can do."""

import importlib
import re
import subprocess
import sys

import pytest

import stochsched.bounds
from stochsched import InputError, Instance, solve
from stochsched.bounds import registry
from stochsched.bounds.bound import Bound
from stochsched.cli import main
from stochsched.errors import SolverError
from stochsched.model.estimate import Estimate
from stochsched.study.config.loading import load_config
from stochsched.study.results.checks import orderings
from tests.support import ROOT, documented_bound

# One machine, on which WSEPT is optimal.
SINGLE = """
import numpy as np

from stochsched.bounds.bound import Bound
from stochsched.bounds.traits import BoundTraits, declares
from stochsched.model.estimate import Estimate

TRAITS = BoundTraits(
    label="Single",
    title="single-machine bound",
    sort_order=15,
    gives_shares=True,
    handles_dates=False,
    handles=lambda instance: instance.machines == 1,
    needs="one machine",
    runs_by_default=lambda instance, found: instance.machines == 1 and not instance.dated,
    affordable=lambda instance: instance.jobs <= 3,
)


@declares(TRAITS)
def single(instance):
    order = np.argsort(instance.mean[0] / instance.weights)
    value = instance.mean[0, order].cumsum() @ instance.weights[order]
    return Bound(Estimate(float(value), "bound"), np.ones((1, instance.jobs)))
"""
SAMPLED = """
from stochsched.bounds.bound import Bound
from stochsched.bounds.traits import BoundTraits, declares
from stochsched.model.estimate import Estimate


@declares(BoundTraits(label="Sampled", title="sampled bound"))
def sampled(instance, step, draws):
    return Bound(Estimate(draws.number / 100, "statistical"), confidence=0.95, step=step)
"""
GAMMA = {"distribution": "gamma", "cv": 0.5, "policies": "greedy", "runs": 10}


@pytest.fixture
def new_bounds(tmp_path, monkeypatch):
    """As if the files stood among the others."""
    files = {"shortest": documented_bound(), "single": SINGLE, "sampled": SAMPLED}
    for name, source in files.items():
        (tmp_path / f"{name}.py").write_text(source)
    folders = [*stochsched.bounds.__path__, str(tmp_path)]
    monkeypatch.setattr(stochsched.bounds, "__path__", folders)
    registry.bound_names.cache_clear()
    registry.all_bounds.cache_clear()
    registry.all_bounds()
    yield
    for name in files:
        del sys.modules[f"stochsched.bounds.{name}"]
        delattr(stochsched.bounds, name)
    registry.bound_names.cache_clear()
    registry.all_bounds.cache_clear()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--bound shortest", "Lower bound: 6.00000, from the shortest-time bound"),
        (
            "--bound sampled --step 2 --runs 50",
            "0.500000, from the sampled bound at time step 2, at 95 % confidence",
        ),
    ],
)
def test_the_command_takes_a_new_bound_and_names_it(new_bounds, tmp_path, capfd, flags, words):
    (table := tmp_path / "jobs.csv").write_text("job,M1,M2\na,1,4\nb,2,4\nc,3,4\n")
    assert main(["solve", str(table), "--policy", "assign", *flags.split()]) == 0
    assert words in capfd.readouterr().out


def test_solve_chooses_it_where_it_suits_and_is_affordable(new_bounds):
    bound = solve([[1], [2], [3]], **GAMMA).lower_bound
    assert (bound.method, bound.value) == ("single", pytest.approx(10))
    result = solve([[1], [2], [3], [4]], **GAMMA)
    assert result.lower_bound.method != "single"
    note = "The single-machine bound, which is slow at this size; --bound single runs it."
    assert note in result.skipped


def test_solve_certifies_no_bound_that_a_policy_refutes(new_bounds, monkeypatch):
    too_high = Bound(Estimate(7.0, "bound"))
    monkeypatch.setattr(registry.load_bound("shortest"), "function", lambda instance: too_high)
    with pytest.raises(SolverError, match="greedy costs 4, less than the lower bound 7 of"):
        solve([[1], [2]], bound="shortest", policies=["greedy"])


def test_a_bound_must_be_named_like_its_file(new_bounds, tmp_path):
    (tmp_path / "copied.py").write_text(documented_bound())
    importlib.invalidate_caches()
    with pytest.raises(InputError, match=r"bounds/copied\.py declares no bound copied"):
        registry.load_bound("copied")
    del sys.modules["stochsched.bounds.copied"], stochsched.bounds.copied


def test_solve_refuses_what_it_does_not_handle(new_bounds):
    with pytest.raises(InputError, match="the single-machine bound needs one machine"):
        solve([[1, 2]], bound="single")
    with pytest.raises(InputError, match="the single-machine bound cannot handle release dates"):
        solve(Instance.from_means([[1, 2]], release=[0, 1]), bound="single")
    with pytest.raises(InputError, match="the single-machine bound has no time step"):
        solve([[1]], bound="single", step=1)


def study_with(**changes):
    entry = {"family": "instance4", "grid": {"machines": 1, "jobs": 3}, "baseline": "optimum"}
    entry |= {"rounds": "single", "methods": ["single", "sampled", "assign"], "step": 0.5}
    return load_config({"studies": {"s": entry | changes}}).studies["s"]


def test_a_study_labels_rounds_and_checks_it(new_bounds):
    methods = study_with().methods
    assert (methods["single"].label, methods["assign"].rounds) == ("Single", "single")
    assert (methods["single"].step, methods["sampled"].step) == (None, 0.5)
    assert {("single", "optimum"), ("single", "assign")} <= set(orderings([*methods.values()]))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rounds": "shortest"}, "not a known relaxation"),
        ({"grid": {"machines": 2, "jobs": 3}}, "machines=2,jobs=3: the single.* needs one machine"),
        ({"family": "arrivals"}, "single cannot handle release dates"),
    ],
)
def test_a_study_refuses_what_it_does_not_handle(new_bounds, changes, message):
    with pytest.raises(InputError, match=message):
        study_with(**changes)


def test_listing_the_bounds_loads_nothing_slow():
    code = (
        "import sys, stochsched.model.instance, stochsched.numerics.compiled\n"
        "before = set(sys.modules)\n"
        "from stochsched.bounds.registry import all_bounds\n"
        "all_bounds()\n"
        "print(*(set(sys.modules) - before))"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert not re.findall(r"scipy|\bmip\b|highspy|threadpoolctl|numba", loaded)


def test_no_tool_or_job_knows_a_bound_by_name():
    quoted = re.compile("""["'](lp|fluid|price|optimum|hindsight)["']""")
    paths = [*(ROOT / "scripts").glob("*.py")]
    paths += [ROOT / "src/stochsched" / p for p in ("planning/bounding.py", "policies/effort.py")]
    for package in ("jobs", "cli", "study/workflow"):
        paths += (ROOT / "src/stochsched" / package).rglob("*.py")
    # A backtest only compares policies, and so asks for the quickest bound.
    assert [path.name for path in paths if quoted.search(path.read_text())] == ["backtest.py"]
