"""Programs written for a release keep working, and what it stored keeps opening."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

from stochsched import Dispatcher
from stochsched.cli import main
from tests.support import ROOT

V1, V2, V3 = (ROOT / "tests/data" / name for name in ("v1", "v2", "v3"))
ANSWERS = [
    pytest.param(release, command, answer, id=f"{release.name} {command}")
    for release in (V2, V3)
    for command, answer in json.loads((release / "commands.json").read_text()).items()
]
# Up to commit 6205761 the search for prices depended on the processor. What those releases stored
# from it holds only this far: for the bound, and for a policy that starts from its shares.
# The hindsight bound starts from those prices.
ON_PRICES = ("price", "hindsight")
PRICE_BOUND, FROM_SHARES = 2e-3, 2e-2
# Its standard error follows the details of the search for each draw's prices.
PRICE_STDERR = 0.1
# Estimates from a history were corrected in version 0.3.0, as was the plain rule of `backtest`.
# The numbers that rest on them hold this far, and the schedules hold exactly.
ESTIMATED = 0.15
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
    ours = pd.read_csv(ours)[stored.columns]
    if "guarantee_greedy" in stored:  # it was 4 + 2Δ, and is now the exact ratio
        assert (stored.pop("guarantee_greedy") - ours.pop("guarantee_greedy")).between(0, 0.3).all()
    errors = stored.filter(like="stderr_slack_hindsight").columns
    pd.testing.assert_frame_equal(ours[errors], stored[errors], rtol=PRICE_STDERR)
    pooled = stored.filter(like="forecast_pooled").columns
    pd.testing.assert_frame_equal(ours[pooled], stored[pooled], rtol=ESTIMATED)
    rest = stored.columns.difference([*errors, *pooled])
    pd.testing.assert_frame_equal(ours[rest], stored[rest], rtol=rtol)


def assert_says_all_of(ours, stored, place="the answer", searched=False):
    """An answer of `solve` or `next` may gain keys. A schedule or a list may not grow."""
    if isinstance(stored, dict):
        bound = stored.get("lower_bound")
        searched |= isinstance(bound, dict) and bound.get("method") in ON_PRICES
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
        if is_estimated := bool(re.search(r"--history|backtest|^the answer\.history", place)):
            rel = ESTIMATED
        elif searched and re.search(STARTS_FROM_SHARES, place):
            rel = FROM_SHARES
        elif searched and re.search(r"lower_bound|gap$", place):
            rel = PRICE_BOUND
        # A gap is a ratio less 1.
        shift = (searched or is_estimated) and place.endswith("gap")
        assert ours + shift == pytest.approx(stored + shift, rel=rel, abs=1e-9), place
    else:
        assert ours == stored, place


def assert_holds_all_values_of(release, studies, priced):
    """`priced(stored, column)` marks the rows in which that column rests on prices."""
    ours, stored = (
        pd.read_csv(folder / "results/values.csv").query(f"study in {studies}")
        for folder in (Path(), release)
    )
    for column in stored:
        loose = priced(stored, column)
        priced_rtol = PRICE_STDERR if column == "stderr" else PRICE_BOUND
        pooled = (stored["method"] == "pooled") & (column == "forecast")
        for rows, rtol in [(loose, priced_rtol), (pooled, ESTIMATED), (~loose & ~pooled, 1e-7)]:
            pd.testing.assert_series_equal(ours[column][rows], stored[column][rows], rtol=rtol)


def update_results(release, names):
    """These results are written anew."""
    python("-m", "stochsched", "study", "--cores", "2", "--configfile", "config.yaml")
    for name in names:
        path = Path(f"results/{name}.csv")
        assert path.stat().st_mtime > (release / path).stat().st_mtime


def printed_by_program():
    """Its JSON, without the lines that cbcbox prints if CBCBOX_BUILD is set."""
    lines = python("program.py").splitlines()
    return json.loads("".join(line for line in lines if not line.startswith("[cbcbox]")))


def test_a_program_for_version_1_prints_the_same(enter):
    enter(V1)
    stored = json.loads((V1 / "program.json").read_text())
    assert printed_by_program() == {k: pytest.approx(v) for k, v in stored.items()}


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
    ours = printed_by_program()
    # Corrected: at 20 a job waits for a busy machine. Version 2 named no time to ask again.
    for name, now in [("dispatch", 20), ("late dispatch", 120)]:
        assert stored[name][7].pop() is None
        assert now < ours[name][7].pop() < now + 10
    assert_says_all_of(ours, stored)


@pytest.mark.parametrize(("release", "command", "answer"), ANSWERS)
def test_stored_tables_and_logs_get_the_same_answers(enter, capfd, release, command, answer):
    enter(release)
    words = shlex.split(command)
    plans = [words[k + 1] for k, word in enumerate(words) if word == "--schedule"]
    for plan in plans:
        Path(plan).unlink()
    assert main([*words, "--json"]) == 0
    assert_says_all_of(json.loads(capfd.readouterr().out), answer, f"{command}: answer")
    for plan in plans:
        assert_holds_all_of(plan, release / plan, ESTIMATED if "--history" in words else 1e-7)


@pytest.mark.full
def test_a_config_of_version_2_updates_its_results_to_the_same_values(enter):
    enter(V2)
    studies = ("arriving", "weighted", "replay", "shop", "turned")
    names = ["verdicts", *(f"tables/{study}" for study in studies)]
    update_results(V2, [*names, "values", "tables/worst", "tables/worst_dated"])
    for name in names:
        rtol = PRICE_BOUND if name == "tables/replay" else 1e-7
        assert_holds_all_of(f"results/{name}.csv", V2 / f"results/{name}.csv", rtol)

    def priced(stored, column):
        """The price bound is the baseline of `replay`, so it is also in each of its ratios."""
        in_column = (stored["method"] == "price") | column.endswith("ratio")
        return (stored["study"] == "replay") & in_column

    assert_holds_all_values_of(V2, studies, priced)
    # Rounding may steer a search to another instance. With dates, WSEPT has no worst case.
    for name in ("worst", "worst_dated"):
        ours, stored = (pd.read_csv(top / f"results/tables/{name}.csv") for top in (Path(), V2))
        assert set(ours.columns) >= set(stored.columns)
        assert ours.iloc[0, 2] >= min(2, 0.95 * stored.iloc[0, 2])


def test_a_program_for_version_3_prints_the_same(enter):
    enter(V3)
    stored = json.loads((V3 / "program.json").read_text())
    ours = printed_by_program()
    bound = stored["hindsight"].pop("value")
    assert ours["hindsight"]["value"] == pytest.approx(bound, rel=PRICE_BOUND)
    # These are sentences, which may be reworded.
    assert stored["backtest"].pop("read")
    assert ours["backtest"]["read"]
    assert_says_all_of(ours, stored)


@pytest.mark.parametrize(
    ("flags", "table"),
    [
        ("words.csv --finished fine,good --timeout 60", "clean.csv"),
        ("today.csv --history history.csv", "estimates.csv"),
    ],
)
def test_read_writes_the_same_tables_as_version_3(enter, flags, table):
    enter(V3)
    assert main(["read", *flags.split(), "--output", "new.csv"]) == 0
    assert_holds_all_of("new.csv", V3 / table, ESTIMATED if "--history" in flags else 1e-7)


def rows_added_to(log):
    """A log of `run` is only appended to."""
    assert Path(log).read_bytes().startswith((V3 / log).read_bytes())
    return pd.read_csv(log)[len(pd.read_csv(V3 / log)) :]


def test_run_resumes_a_log_of_version_1(enter):
    """In it, two jobs finished, one failed, one was cut off, one still runs, and one waits."""
    enter(V3)
    Path("mended").touch()
    command = shlex.split("run batch.csv --log run.csv --machines cpu=1 --timeout 10min")
    left = ["check", "stall", "train", "pack"]
    for _ in range(2):
        assert main(command) == 0
        assert Path("ran.txt").read_text().split() == left
        ended = rows_added_to("run.csv").query("status != 'running'")
        assert list(ended["job"]) == ["train", *left]
        assert list(ended["status"]) == ["interrupted", *["ok"] * 4]
        assert list(ended["size"])[1:] == [5, 5, 40, 10]
    (output,) = Path("run.csv.output").glob("check*")
    assert output.read_text().split() == ["checking"] * 3


def test_a_dispatcher_resumes_a_log_of_version_1(enter):
    enter(V3)
    queue = Dispatcher(["good", "bad"], machines=["cpu"])
    with ThreadPoolExecutor(1) as pool:
        batch = queue.run(lambda job, machine: machine, pool, log="executor-log.csv")
    assert batch.results == {"bad": "cpu"}
    assert list(rows_added_to("executor-log.csv")["status"]) == ["running", "ok"]


def test_run_takes_the_flags_of_version_3(enter):
    enter(V3)
    flags = "--log new.csv --machines fast=1 --via 'fast=env THROUGH=env' --retries 1"
    flags += " --timeout 10min --max-wait 1h --history history.csv"
    assert main(["run", "commands.txt", *shlex.split(flags)]) == 0
    assert Path("name.txt").read_text() == 'echo "$STOCHSCHED_JOB" > name.txt\n'
    assert Path("machine.txt").read_text() == "fast env\n"
    ended = pd.read_csv("new.csv").query("status != 'running'")
    assert set(ended.columns) >= {"job", "machine", "start", "end", "exit_code", "status"}
    assert sorted(ended["exit_code"]) == [0, 0, 0, 3]


def test_a_config_of_version_3_updates_its_results_to_the_same_values(enter):
    enter(V3)
    studies = ("learnt", "stairs", "limited", "foresight")
    names = ["verdicts", "stairs_levels", *(f"tables/{study}" for study in studies)]
    update_results(V3, [*names, "values"])
    for name in names:
        rtol = PRICE_BOUND if name == "tables/foresight" else 1e-7
        assert_holds_all_of(f"results/{name}.csv", V3 / f"results/{name}.csv", rtol)
    assert_holds_all_values_of(V3, studies, lambda stored, _: stored["method"].isin(ON_PRICES))
    assert "Plans for the shop" in Path("results/report.html").read_text()
