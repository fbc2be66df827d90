"""Random instances and small helpers that several test files use."""

import os
import shutil
import time
from copy import deepcopy
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import psutil
import pytest
import yaml
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from stochsched.bounds.bound import alone
from stochsched.bounds.lp import lp
from stochsched.evaluation.sampling import Sampling
from stochsched.model.instance import Instance

ROOT = Path(__file__).parents[1]
LAWS = ("exponential", "deterministic", "two_point", "uniform", "lognormal", "gamma")


@cache
def _shipped_config():
    return yaml.safe_load((ROOT / "config/config.yaml").read_bytes())


def shipped_config():
    return deepcopy(_shipped_config())


def examples(count):
    """So many cases in `make test-full`, and the usual share of them in `make test`."""
    share = settings().max_examples / settings.get_profile("thorough").max_examples
    return settings(max_examples=round(share * count))


def first_then_full(*cases):
    """Slow cases of one check: the first runs in `make test`, the rest in `make test-full`."""
    values = [case if isinstance(case, tuple) else (case,) for case in cases[1:]]
    return [cases[0], *(pytest.param(*case, marks=pytest.mark.full) for case in values)]


@st.composite
def instances(draw, laws=("exponential",), machines=3, jobs=5, longest=6, identical=False):
    """Weighted, with forbidden pairs, and with few distinct numbers so that ties are common."""
    m, n = draw(st.integers(1, machines)), draw(st.integers(1, jobs))
    finite = st.integers(1, 2 * longest).map(lambda half: half / 2)
    rows = 1 if identical else m
    column = st.lists(st.one_of(finite, finite, st.just(np.inf)), min_size=rows, max_size=rows)
    mean = draw(st.lists(column.filter(lambda c: min(c) < np.inf), min_size=n, max_size=n))
    weights = draw(st.lists(st.integers(1, 3), min_size=n, max_size=n))
    law = draw(st.sampled_from(laws))
    cv = draw(st.sampled_from([0.3, 1, 2])) if law in ("two_point", "lognormal", "gamma") else None
    return Instance.from_means(np.transpose(mean), weights, machines=m, distribution=law, cv=cv)


@st.composite
def dated_instances(draw, laws=("exponential",), by_machine=(False, False, True), **sizes):
    """With dates off any grid, which in some differ by machine."""
    instance = draw(instances(laws, **sizes))
    shape = instance.machines if draw(st.sampled_from(by_machine)) else 1, instance.jobs
    dates = arrays(
        float, shape, elements=st.sampled_from([0, 0.3, 1, 1.7, 2, 4.1, 9]), fill=st.nothing()
    )
    return replace(instance, given_dates=draw(dates.filter(np.any)))


def estimate(policy, instance, runs=400):
    """With the LP's solution, for a policy that rounds one."""
    bound = lp(instance, 0.5) if "lp_starts" in policy.parameters else alone(instance)
    inputs = policy.inputs(bound.share, Sampling(), bound.starts)
    return policy.plan(instance, **inputs).evaluate(Sampling(runs=runs))


def documented_bound():
    """The source of the bound that the docs add."""
    section = (ROOT / "docs/development.md").read_text().partition("## Adding a bound")[2]
    return section.partition("```python\n")[2].partition("```")[0]


def shown(found, instance):
    """The value of an estimate or a bound, with the first date put back."""
    return found.value + instance.before_origin


def random_share(instance, seed=0):
    share = np.random.default_rng(seed).random(instance.mean.shape) * np.isfinite(instance.mean)
    return share / share.sum(axis=0)


def value(policy, instance, **options):
    return policy.plan(instance, **options).evaluate(Sampling()).value


def within_error(estimate, expected, sigmas=4):
    return abs(estimate.value - expected) <= sigmas * estimate.stderr + 1e-9 * expected


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "what was waited for did not happen"
        time.sleep(0.01)


def has_ended(pid):
    try:
        return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def needs(*programs):
    """The first of these programs that is installed. Without one: skip, or in CI fail."""
    for program in programs:
        if found := shutil.which(program):
            return found
    (pytest.fail if os.getenv("CI") else pytest.skip)(f"{programs[0]} is not on the PATH")
    return None
