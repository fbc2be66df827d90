"""Programs written for a release keep working, and what it stored keeps opening."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from stochsched.cli import main
from tests.support import ROOT

V1, V2 = ROOT / "tests/data/v1", ROOT / "tests/data/v2"
ANSWERS = json.loads((V2 / "commands.json").read_text())
# Up to commit 6205761 the search for prices depended on the processor. What those releases stored
# from it holds only this far: for the bound, and for a policy that starts from its shares.
PRICE_BOUND, FROM_SHARES = 2e-3, 2e-2
STARTS_FROM_SHARES = r"policies\.(assign|derandomized|local_search|replan)\."


@pytest.fixture
def enter(tmp_path, monkeypatch):
    """Goes into a copy of a release's folder."""
    monkeypatch.chdir(tmp_path)
    return lambda folder: shutil.copytree(folder, tmp_path, dirs_exist_ok=True)


def python(*words):
    return subprocess.check_output([sys.executable, *words], text=True)


def assert_holds_all_of(ours, stored, rtol=1e-7):
    """New columns may be added."""
    stored = pd.read_csv(stored)
    pd.testing.assert_frame_equal(pd.read_csv(ours)[stored.columns], stored, rtol=rtol)


def assert_says_all_of(ours, stored, place="the answer", searched=False):
    """An answer of `solve` or `next` may gain keys. A schedule or a list may not grow."""
    if isinstance(stored, dict):
        bound = stored.get("lower_bound")
        searched |= isinstance(bound, dict) and bound.get("method") == "price"
        if place.endswith(("start", "running", "schedule", "]")):
            assert ours.keys() == stored.keys(), place
        for key, part in stored.items():
            assert_says_all_of(ours[key], part, f"{place}.{key}", searched)
    elif isinstance(stored, list):
        assert len(ours) == len(stored), place
        for index, part in enumerate(stored):
            assert_says_all_of(ours[index], part, f"{place}[{index}]")
    elif isinstance(stored, float):
        rel = 1e-7
        if searched and re.search(STARTS_FROM_SHARES, place):
            rel = FROM_SHARES
        elif searched and re.search(r"lower_bound|gap$", place):
            rel = PRICE_BOUND
        # A gap is a ratio less 1.
        shift = searched and place.endswith("gap")
        assert ours + shift == pytest.approx(stored + shift, rel=rel, abs=1e-9), place
    else:
        assert ours == stored, place


def update_results(release, names):
    """These results are written anew."""
    python("-m", "stochsched", "study", "--cores", "2", "--configfile", "config.yaml")
    for name in names:
        path = Path(f"results/{name}.csv")
        assert path.stat().st_mtime > (release / path).stat().st_mtime


def test_a_program_for_version_1_prints_the_same(enter):
    enter(V1)
    stored = json.loads((V1 / "program.json").read_text())
    assert json.loads(python("program.py")) == {k: pytest.approx(v) for k, v in stored.items()}


def test_the_flags_of_version_1_write_the_same_plan(enter):
    enter(V1)
    flags = "--policy greedy --bound lp --step 1 --distribution gamma --cv 1 --encoding utf-8"
    flags += " --decimal . --json --report page.html --schedule new.csv"
    result = json.loads(python("-m", "stochsched", "solve", "means.csv", *flags.split()))
    assert result["policies"]["greedy"].keys() >= {"value", "stderr", "kind", "gap", "schedule"}
    assert result["lower_bound"].keys() >= {"value", "method", "step"}
    assert_holds_all_of("new.csv", V1 / "plan.csv")


@pytest.mark.full
def test_a_config_of_version_1_updates_its_results_to_the_same_values(enter):
    enter(V1)
    names = ("values", "verdicts", "tables/drawn", "tables/further", "tables/shop")
    update_results(V1, names)
    for name in names:
        assert_holds_all_of(f"results/{name}.csv", V1 / f"results/{name}.csv")


def test_a_program_for_version_2_prints_the_same(enter):
    enter(V2)
    stored = json.loads((V2 / "program.json").read_text())
    ours = json.loads(python("program.py"))
    # Corrected: at 20 a job waits for a busy machine. Version 2 named no time to ask again.
    for name, now in [("dispatch", 20), ("late dispatch", 120)]:
        assert stored[name][7].pop() is None
        assert now < ours[name][7].pop() < now + 10
    assert_says_all_of(ours, stored)


@pytest.mark.parametrize("command", ANSWERS)
def test_the_tables_and_logs_of_version_2_get_the_same_answers(enter, capfd, command):
    enter(V2)
    words = shlex.split(command)
    plans = [words[k + 1] for k, word in enumerate(words) if word == "--schedule"]
    for plan in plans:
        Path(plan).unlink()
    assert main([*words, "--json"]) == 0
    assert_says_all_of(json.loads(capfd.readouterr().out), ANSWERS[command])
    for plan in plans:
        assert_holds_all_of(plan, V2 / plan)


def test_a_config_of_version_2_updates_its_results_to_the_same_values(enter):
    enter(V2)
    studies = ("arriving", "weighted", "replay", "shop", "turned")
    names = ["verdicts", *(f"tables/{study}" for study in studies)]
    update_results(V2, [*names, "values", "tables/worst", "tables/worst_dated"])
    for name in names:
        rtol = PRICE_BOUND if name == "tables/replay" else 1e-7
        assert_holds_all_of(f"results/{name}.csv", V2 / f"results/{name}.csv", rtol)
    ours, stored = (
        pd.read_csv(folder / "results/values.csv").query(f"study in {studies}")
        for folder in (Path(), V2)
    )
    # The price bound is the baseline of `replay`, so it is also in each ratio of that study.
    for column in stored:
        in_column = (stored["method"] == "price") | column.endswith("ratio")
        priced = (stored["study"] == "replay") & in_column
        for rows, rtol in [(priced, PRICE_BOUND), (~priced, 1e-7)]:
            pd.testing.assert_series_equal(ours[column][rows], stored[column][rows], rtol=rtol)
    # Rounding may steer a search to another instance. With dates, WSEPT has no worst case.
    for name in ("worst", "worst_dated"):
        ours, stored = (pd.read_csv(top / f"results/tables/{name}.csv") for top in (Path(), V2))
        assert set(ours.columns) >= set(stored.columns)
        assert ours.iloc[0, 2] >= min(2, 0.95 * stored.iloc[0, 2])
