"""Programs written for a release keep working, and what it stored keeps opening.

Every stored value must come out the same, except those that tests/data/moved.yaml names.
"""

import json
import shlex
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest
import yaml

from stochsched import Dispatcher
from stochsched.cli import main
from tests.support import ROOT

DATA = ROOT / "tests/data"
V1, V2, V3, V4 = (DATA / name for name in ("v1", "v2", "v3", "v4"))
COMMANDS = {
    release: json.loads((release / "commands.json").read_text()) for release in (V2, V3, V4)
}
MOVED = yaml.safe_load((DATA / "moved.yaml").read_text())
ABSENT = "absent"


@pytest.fixture
def enter(tmp_path, monkeypatch):
    """Goes into a copy of a release's folder."""

    def go_into(release):
        # Version 4 reads inputs of the folders beside it.
        for folder in (V2, V3, V4) if release == V4 else (release,):
            shutil.copytree(folder, tmp_path / folder.name)
        monkeypatch.chdir(tmp_path / release.name)

    return go_into


def python(*words):
    return subprocess.check_output([sys.executable, *words], text=True)


def columns_of(path):
    """A CSV file as lists by column. Those of values.csv are under their study and method."""
    table = pd.read_csv(path).astype(object)
    table = table.where(table.notna(), None)
    if Path(path).name != "values.csv":
        return table.to_dict("list")
    names = table["study"] + "." + table["method"]
    by_name = {name: rows.to_dict("list") for name, rows in table.groupby(names)}
    return {"order": list(names), **by_name}


def stored_at(release, place):
    """A place is one of the release's commands, or one of its files."""
    if place in COMMANDS.get(release, ()):
        return COMMANDS[release][place]
    path = release / place
    return json.loads(path.read_text()) if path.suffix == ".json" else columns_of(path)


def parts_of(value):
    """What a dict holds by key, or a list by index."""
    if isinstance(value, list):
        return dict(enumerate(value))
    return value if isinstance(value, dict) else {}


def fields_of(value):
    """The names of all that is in a value, such as `policies` and `policies.greedy.gap`."""
    for key, part in parts_of(value).items():
        yield str(key)
        yield from (f"{key}.{name}" for name in fields_of(part))


def differences(ours, stored, near, now, field=""):
    """Yields a line for each field that is not as stored, or as `near` and `now` allow."""
    stored = now.get(field, stored)
    if field in near:
        same = ours == pytest.approx(stored, rel=near[field], abs=1e-12)
    elif isinstance(stored, float):
        same = ours == pytest.approx(stored, rel=1e-7, abs=1e-12)
    elif isinstance(stored, dict | list) and type(ours) is type(stored):
        # An answer may gain keys, and a table columns. A schedule or a list may not grow.
        name = field.rpartition(".")[2]
        fixed = isinstance(stored, list) or name in ("start", "running", "schedule")
        our_parts, parts = parts_of(ours), parts_of(stored)
        same = not (fixed or name.isdigit()) or our_parts.keys() == parts.keys()
        for key, part in parts.items():
            inner = f"{field}.{key}" if field else str(key)
            yield from differences(our_parts.get(key, ABSENT), part, near, now, inner)
    else:
        same = ours == stored
    if not same:
        yield f"{field}: {ours!r}, expected {stored!r}"


def assert_as_stored(ours, release, place):
    near, now = {}, {}
    for entry in MOVED:
        if (entry["release"], entry["place"]) == (release.name, place):
            near |= entry.get("near", {})
            now |= entry.get("now", {})
    found = list(differences(ours, stored_at(release, place), near, now))
    assert not found, "\n".join([f"{release.name}, {place}", *found])


def assert_updates_results(release, names):
    """These results are written anew, with the stored values."""
    python("-m", "stochsched", "study", "--cores", "2", "--configfile", "config.yaml")
    for name in names:
        place = f"results/{name}.csv"
        assert Path(place).stat().st_mtime > (release / place).stat().st_mtime
        assert_as_stored(columns_of(place), release, place)


def printed_by_program():
    """Its JSON, without the lines that cbcbox prints if CBCBOX_BUILD is set."""
    lines = python("program.py").splitlines()
    return json.loads("".join(line for line in lines if not line.startswith("[cbcbox]")))


@pytest.mark.parametrize("entry", MOVED, ids=lambda entry: f"{entry['release']} {entry['place']}")
def test_an_exception_names_stored_fields_and_says_why(entry):
    assert entry.keys() <= {"release", "place", "why", "near", "now"}
    assert entry["why"]
    # YAML takes 1e-3 for a word.
    assert all(isinstance(amount, float | int) for amount in entry.get("near", {}).values())
    named = {*entry.get("near", ()), *entry.get("now", ())}
    assert named
    assert not named - set(fields_of(stored_at(DATA / entry["release"], entry["place"])))


@pytest.mark.parametrize(
    ("change", "near", "now", "fields"),
    [
        ({"new": 1}, {}, {}, []),
        ({"value": 10.00001}, {}, {}, ["value"]),
        ({"value": 10.5, "gap": 0.101}, {"value": 0.1}, {}, ["gap"]),
        ({"value": 12.0}, {"value": 0.1}, {}, ["value"]),
        ({"value": ABSENT}, {"value": 0.1}, {}, ["value"]),
        ({"best": "new"}, {}, {"best": "new"}, []),
        ({}, {}, {"best": "new"}, ["best"]),
        ({"schedule": {"M1": ["a", "b"]}}, {}, {}, ["schedule.M1"]),
        ({"schedule": {"M1": ["a"], "M2": []}}, {}, {}, ["schedule"]),
    ],
)
def test_an_exception_covers_only_its_field_and_its_amount(change, near, now, fields):
    stored = {"value": 10.0, "gap": 0.1, "best": "old", "schedule": {"M1": ["a"]}}
    found = differences(stored | change, stored, near, now)
    assert [line.partition(":")[0] for line in found] == fields


@pytest.mark.parametrize("release", [V1, V2, V3, V4], ids=lambda release: release.name)
def test_a_program_prints_the_same(enter, release):
    enter(release)
    ours = printed_by_program()
    if release == V3:  # it stored these sentences, which may be reworded
        assert ours["backtest"]["read"]
        ours["backtest"]["read"] = stored_at(V3, "program.json")["backtest"]["read"]
    assert_as_stored(ours, release, "program.json")


@pytest.mark.parametrize(
    ("release", "command"),
    [
        pytest.param(release, command, id=f"{release.name} {command}")
        for release, commands in COMMANDS.items()
        for command in commands
    ],
)
def test_stored_tables_and_logs_get_the_same_answers(enter, capfd, release, command):
    enter(release)
    words = shlex.split(command)
    plans = [words[k + 1] for k, word in enumerate(words) if word == "--schedule"]
    for plan in plans:
        Path(plan).unlink()
    assert main([*words, "--json"]) == 0
    ours = json.loads(capfd.readouterr().out)
    # These sentences may be reworded, so only their number is stored.
    ours |= {key: len(ours[key]) for key in ("warnings", "verdict") if key in ours}
    assert_as_stored(ours, release, command)
    for plan in plans:
        assert_as_stored(columns_of(plan), release, plan)


def test_the_flags_of_version_1_write_the_same_plan(enter):
    enter(V1)
    flags = "--policy greedy --bound lp --step 1 --distribution gamma --cv 1 --encoding utf-8"
    flags += " --decimal . --json --report page.html --schedule new.csv"
    result = json.loads(python("-m", "stochsched", "solve", "means.csv", *flags.split()))
    assert result["policies"]["greedy"].keys() >= {"value", "stderr", "kind", "gap", "schedule"}
    assert result["lower_bound"].keys() >= {"value", "method", "step"}
    assert_as_stored(columns_of("new.csv"), V1, "plan.csv")


@pytest.mark.parametrize(
    ("release", "flags", "table"),
    [
        (V3, "words.csv --finished fine,good --timeout 60", "clean.csv"),
        (V3, "today.csv --history history.csv", "estimates.csv"),
        (V4, "../v3/today.csv --history ../v3/history.csv", "estimates.csv"),
        (V4, "titled.txt --header 3 --delimiter !", "clean.csv"),
    ],
)
def test_read_writes_the_same_tables(enter, release, flags, table):
    enter(release)
    assert main(["read", *flags.split(), "--output", "new.csv"]) == 0
    assert_as_stored(columns_of("new.csv"), release, table)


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


def test_run_takes_the_flags_of_version_4(enter):
    enter(V4)
    flags = "--log new.csv --machines 1 --header 2 --delimiter ! --shell sh"
    assert main(["run", "commands.txt", *flags.split()]) == 0
    assert Path("first.txt").read_text() == "a,b\n"
    assert list(pd.read_csv("new.csv").query("status == 'ok'")["job"]) == ["first", "second"]


@pytest.mark.full
def test_a_config_of_version_1_updates_its_results_to_the_same_values(enter):
    enter(V1)
    tables = [f"tables/{study}" for study in ("drawn", "further", "shop")]
    assert_updates_results(V1, ["values", "verdicts", *tables])


@pytest.mark.full
def test_a_config_of_version_2_updates_its_results_to_the_same_values(enter):
    enter(V2)
    studies = ("arriving", "weighted", "replay", "shop", "turned", "worst", "worst_dated")
    assert_updates_results(V2, ["values", "verdicts", *(f"tables/{study}" for study in studies)])


def test_a_config_of_version_3_updates_its_results_to_the_same_values(enter):
    enter(V3)
    tables = [f"tables/{study}" for study in ("learnt", "stairs", "limited", "foresight")]
    assert_updates_results(V3, ["values", "verdicts", "stairs_levels", *tables])
    assert "Plans for the shop" in Path("results/report.html").read_text()


@pytest.mark.full
def test_a_config_of_version_4_updates_its_results_to_the_same_values(enter):
    enter(V4)
    tables = [f"tables/{study}" for study in yaml.safe_load(Path("config.yaml").read_text())["run"]]
    assert_updates_results(V4, ["values", "verdicts", "changes", *tables])
