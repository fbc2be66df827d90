"""Programs written for a release keep working, and what it stored keeps opening."""

import json
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from tests.support import ROOT

V1 = ROOT / "tests/data/v1"


@pytest.fixture
def python(tmp_path):
    shutil.copytree(V1, tmp_path, dirs_exist_ok=True)
    return lambda *words: subprocess.check_output([sys.executable, *words], cwd=tmp_path, text=True)


def assert_holds_all_of(ours, stored):
    """New columns may be added."""
    stored = pd.read_csv(stored)
    pd.testing.assert_frame_equal(pd.read_csv(ours)[stored.columns], stored, rtol=1e-7)


def test_a_program_for_version_1_prints_the_same(python):
    stored = json.loads((V1 / "program.json").read_text())
    assert json.loads(python("program.py")) == {k: pytest.approx(v) for k, v in stored.items()}


def test_the_flags_of_version_1_write_the_same_plan(python, tmp_path):
    flags = "--policy greedy --bound lp --step 1 --distribution gamma --cv 1 --encoding utf-8"
    flags += " --decimal . --json --report page.html --schedule new.csv"
    result = json.loads(python("-m", "stochsched", "solve", "means.csv", *flags.split()))
    assert result["policies"]["greedy"].keys() >= {"value", "stderr", "kind", "gap", "schedule"}
    assert result["lower_bound"].keys() >= {"value", "method", "step"}
    assert_holds_all_of(tmp_path / "new.csv", V1 / "plan.csv")


def test_a_config_of_version_1_updates_its_results_to_the_same_values(python, tmp_path):
    python("-m", "stochsched", "study", "--cores", "2", "--configfile", "config.yaml")
    for name in ("values", "verdicts", "tables/drawn", "tables/further", "tables/shop"):
        ours, stored = (folder / f"results/{name}.csv" for folder in (tmp_path, V1))
        assert ours.stat().st_mtime > stored.stat().st_mtime
        assert_holds_all_of(ours, stored)
