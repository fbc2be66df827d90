"""Whenever a refusal offers a command, the command gives the right reading."""

import contextlib
import io
import re
import shlex

import numpy as np
import pandas as pd
import pytest

from stochsched import solve
from stochsched.cli import main
from stochsched.jobs.reading.job_table import read_table
from stochsched.jobs.reading.options import Options
from tests.jobs.reading.test_layouts import INPUTS

# The last ones of each are headers that we do not know.
HEADERS = {
    "job": ["job", "Task", "command", "instance", "Scene", "Auftrag", "case_id"],
    "machine": ["machine", "host", "solver", "Processor", "Rechner", "config"],
    "time": ["time", "Duration (s)", "runtime", "Dauer", "actual_dur"],
    "start": ["start", "started_at", "tstart", "von"],
    "end": ["end", "finished_at", "tend", "bis"],
    "status": ["status", "Job State", "Ausgang"],
    "flag": ["success", "found", "geklappt"],
}
EXTRAS = {
    "notes": lambda rng, n: rng.choice(["", "checked"], n),
    "mem_gb": lambda rng, n: rng.integers(1, 64, n),
    "run_id": lambda rng, n: rng.permutation(n),
    "owner": lambda rng, n: rng.choice(["ash", "yew"], n),
    "booked_dur": lambda rng, n: rng.integers(10, 99, n),
    "timestamp": lambda rng, n: 1767261600 + rng.integers(0, 10**5, n),
    "date": lambda rng, n: [f"2026-01-{day}" for day in rng.integers(10, 28, n)],
}


def drawn_log(rng):
    """A log with renamed, shuffled and extra columns; and its mean time by job and machine."""
    jobs = [f"w{k}" for k in range(rng.integers(2, 6))]
    machines = ["oak", "elm", "fir"][: rng.integers(2, 4)] if rng.random() < 0.4 else [""]
    log = pd.DataFrame([(j, m) for j in jobs for m in machines] * 3, columns=["job", "machine"])
    log["time"] = rng.integers(1, 1000, len(log))
    has_outcomes = rng.random() < 0.5
    fine = (log.index < len(log) // 3) | (rng.random(len(log)) < 0.6) | (not has_outcomes)
    truth = log[fine].groupby(["job", "machine"]).time.mean().to_dict()
    if has_outcomes and rng.random() < 0.5:
        log["status"] = np.where(fine, "ok", rng.choice(["failed", "TO", "XY"]))
    elif has_outcomes:
        log["flag"] = fine
    if rng.random() < 0.3:
        log["start"] = 1767261600 + rng.integers(0, 10**5, len(log))
        log["end"] = log.start + log.pop("time")
    if machines == [""]:
        del log["machine"]
    log = log.rename(columns={role: rng.choice(names) for role, names in HEADERS.items()})
    for name in rng.choice(list(EXTRAS), rng.integers(0, 3), replace=False):
        log[name] = EXTRAS[name](rng, len(log))
    return log.sample(frac=1, random_state=rng).sample(frac=1, axis=1, random_state=rng), truth


def run(*words):
    """The exit status, and the message of a refusal."""
    with (
        contextlib.redirect_stderr(io.StringIO()) as errors,
        contextlib.redirect_stdout(io.StringIO()),
    ):
        return main(list(map(str, words))), errors.getvalue()


def pairs_in(path, identical):
    table = pd.read_csv(path).dropna(subset="mean")
    return {(row.job, "" if identical else row.machine): row.mean for row in table.itertuples()}


@pytest.mark.parametrize("cases", [150, pytest.param(3000, marks=pytest.mark.full)])
def test_an_offered_command_reads_a_shuffled_log_rightly(cases, tmp_path):
    path, clean, offered, asked = tmp_path / "log.csv", tmp_path / "clean.csv", 0, 0
    for seed in range(cases):
        log, truth = drawn_log(np.random.default_rng(seed))
        log.to_csv(path, index=False)
        status, message = run("read", path)
        if offer := re.search(r"stochsched (read .*)", message):
            assert run(*shlex.split(offer[1]), "--output", clean)[0] == 0, seed
            assert pairs_in(clean, identical=True) == pytest.approx(truth), (seed, list(log))
            offered += 1
        elif status:
            assert "To choose: " in message, (seed, message)
            asked += 1
    assert min(offered, asked) > cases / 20


@pytest.mark.parametrize(
    ("name", "machines"),
    [
        *((name, None) for name in ("sacct.txt", "pairs-with-sd.csv", "log.swf", "zero-time.csv")),
        *((name, None) for name in ("missing-as-na.csv", "weights-sheet-with-notes.xlsx")),
        *((name, 2) for name in ("release-in-us.csv", "three-point.csv", "start-end.csv")),
    ],
)
def test_the_clean_table_reads_back_as_the_same_jobs(name, machines, tmp_path):
    flags = ["--machines", machines] if machines else []
    assert run("read", INPUTS / name, *flags, "--output", tmp_path / "clean.csv")[0] == 0
    first = read_table(INPUTS / name, Options(machines=machines))
    again = read_table(tmp_path / "clean.csv", Options())
    assert (again.jobs, again.machines, again.unit) == (first.jobs, first.machines, first.unit)
    allowed = np.isfinite(first.instance.mean)
    assert again.instance.cv2[allowed] == pytest.approx(first.instance.cv2[allowed])
    for table in ("mean", "weights", "release"):
        assert getattr(again.instance, table) == pytest.approx(getattr(first.instance, table))


def test_read_shows_what_was_understood_and_keeps_its_input(capsys, tmp_path):
    assert main(["read", str(INPUTS / "status-TO.csv")]) == 0
    shown = capsys.readouterr().out
    assert "6 runs: 4 finished, 1 failed, 1 cut off" in shown
    assert re.search(r"beta +- +140", shown)
    copy = tmp_path / "log.csv"
    copy.write_text("job,M1\na,1")
    assert run("read", copy, "--output", copy)[0] == 2
    assert solve(copy).jobs == 1
