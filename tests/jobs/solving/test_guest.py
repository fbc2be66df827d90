"""`solve` in other people's programs and on other people's machines."""

import json
import os
import pickle
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
import pytest

from stochsched import InputError, Instance, solve
from stochsched.policies.greedy import greedy
from tests.support import ROOT

MEANS = [[4, 4], [2, 7], [3, 1]]
HEAD = f"import sys\nfrom stochsched import solve\nMEANS = {MEANS}\n"
GREEDY = "print(solve(MEANS, bound='lp', policies='greedy').policies['greedy'].value)"


def python(code, **env):
    env = os.environ | {"PYTHONPATH": str(ROOT / "src")} | {k: str(v) for k, v in env.items()}
    done = subprocess.run([sys.executable, "-c", code], env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_threads_lose_nothing_that_they_print():
    code = """
from concurrent.futures import ThreadPoolExecutor
def work(k):
    print(f"{solve(MEANS, bound='lp', policies='greedy').lower_bound.value}\\n", end="", flush=True)
list(ThreadPoolExecutor(4).map(work, range(40)))
print("end")"""
    *values, end = python(HEAD + code).split()
    assert (len(values), len(set(values)), end) == (40, 1, "end")


def test_a_result_and_a_policy_cross_to_another_process():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        [result] = pool.map(partial(solve, policies=[greedy, "replan"]), [MEANS])
    assert result.schedule().equals(solve(MEANS, policies="greedy").schedule())
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def test_it_runs_with_no_cache_folder_and_no_fcntl():
    code = "import numba.core.caching as c\nc.CacheImpl._locator_classes = []\n"
    assert python(f"{code}import sys\nsys.modules['fcntl'] = None\n{HEAD}{GREEDY}") == "9.0\n"


def test_it_runs_without_compiling():
    code = "print([p.value for p in solve(MEANS, policies=['greedy', 'replan']).policies.values()])"
    assert python(HEAD + code, NUMBA_DISABLE_JIT=1) == python(HEAD + code)


@pytest.mark.full
def test_a_damaged_compile_cache_is_rebuilt(tmp_path):
    python(HEAD + GREEDY, NUMBA_CACHE_DIR=tmp_path)
    for path in tmp_path.rglob("*.nbc"):
        with path.open("r+b") as file:
            file.seek(4096)
            file.write(bytes(4096))
    assert python(HEAD + GREEDY, NUMBA_CACHE_DIR=tmp_path) == "9.0\n"
    assert {bytes(4096) in path.read_bytes() for path in tmp_path.rglob("*.nbc")} == {False}


@pytest.mark.parametrize(
    "fault", ["sys.modules['mip'] = None", "import os; os.environ['PMIP_CBC_LIBRARY'] = 'absent'"]
)
def test_without_cbc_highs_is_used_or_offered(fault):
    code = f"""{HEAD}{fault}
import json
try:
    solve(MEANS, solver="cbc", bound="lp")
except Exception as error:
    print(json.dumps([str(error), solve(MEANS, bound="lp").to_dict()]))"""
    message, result = json.loads(python(code))
    assert "--solver highs for solve or --config solver=highs for a study" in message
    assert result["lower_bound"]["value"] == pytest.approx(
        solve(MEANS, bound="lp").lower_bound.value
    )
    assert "HiGHS" in result["skipped"][0]


def test_too_many_identical_machines_get_the_limits_message():
    with pytest.raises(InputError, match="which is the limit"):
        solve(Instance.from_means([1, 2], machines=10**8))


def test_runs_and_seed_steer_the_simulation():
    def replan(**options):
        means = np.arange(1, 17).reshape(8, 2) % 5 + 1
        return solve(means, distribution="gamma", cv=2, policies="replan", **options).policies[
            "replan"
        ]

    assert replan(seed=1) == replan(seed=1) != replan(seed=2)
    assert replan(runs=4000).stderr < replan(runs=100).stderr / 2
