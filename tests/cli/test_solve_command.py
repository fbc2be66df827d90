import contextlib
import csv
import json
import os
import pty
import re
import subprocess
import sys
from pathlib import Path

import pytest

from stochsched.cli import main
from tests.support import ROOT

TABLE = "job,weight,M1,M2\na,1,4,4\nb,1,4,\nc,1,4,\n"
SCRIPT = "<script>alert(1)</script>"
HOSTILE = f'job,"<img src=x onerror=alert(1)>",@M2\n{SCRIPT},4,4\n=1+1,4,\n$\\frac{{$\x1b[2J,4,\n'
HEAD = "import time\nfrom stochsched import static_policy\n@static_policy\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, table=TABLE):
        Path("jobs.csv").write_text(table)
        return main(["solve", "jobs.csv", *arguments]), *capfd.readouterr()

    return run


def test_json_is_all_that_is_printed(run):
    status, out, err = run("--json", "--bound", "lp", "--step", "1")
    result = json.loads(out)
    assert (status, err, result["jobs"], result["machines"], result["best"]) == (
        0,
        "",
        3,
        2,
        "derandomized",
    )
    assert result["lower_bound"] == {"value": pytest.approx(13.295847), "method": "lp", "step": 1}
    greedy = {"value": 24, "stderr": 0, "schedule": {"M1": ["a", "b", "c"], "M2": []}}
    assert greedy.items() <= result["policies"]["greedy"].items()
    assert "schedule" not in result["policies"]["replan"]


def test_a_policy_from_a_file_may_print_without_spoiling_the_json(run):
    Path("own.py").write_text(f"{HEAD}def mine(instance):\n    print('hi')\n    return [1, 0, 0]")
    _, out, err = run("--json", "--policy", "own.py:mine")
    assert (json.loads(out)["policies"]["mine"]["value"], err) == (16, "hi\n")


@pytest.mark.parametrize(
    ("table", "arguments", "message"),
    [
        (
            TABLE.replace("a,1,4,4", "a,1,4,-3"),
            [],
            'jobs.csv, line 2, column "M2": the mean time is -3',
        ),
        (TABLE, ["--policy", "replan"], "none of these policies gives a fixed schedule"),
        (TABLE, ["--policy", "absent.py:f"], "absent.py: cannot read it"),
        (TABLE, ["--report", "jobs.csv"], "uses that file already"),
        (TABLE, ["--report", "absent/page.html"], "a folder that exists"),
    ],
)
def test_bad_input_exits_with_2_and_one_message_and_writes_nothing(run, table, arguments, message):
    status, out, err = run(
        "--schedule", "plan.csv", "--report", "page.html", *arguments, table=table
    )
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert (os.listdir(), Path("jobs.csv").read_text()) == (["jobs.csv"], table)


def test_names_stay_text_in_the_terminal_the_json_and_the_schedule(run):
    _, out, _ = run("--json", "--schedule", "plan.csv", table=HOSTILE)
    assert json.loads(out)["policies"]["derandomized"]["schedule"]["@M2"] == [SCRIPT]
    header, first, _, last = csv.reader(Path("plan.csv").read_text().splitlines())
    assert header == ["job", "machine", "position", "expected_start", "expected_end"]
    assert (first[0], last) == ("'=1+1", [SCRIPT, "'@M2", "1", "0.0", "4.0"])
    assert "\x1b" not in run(table=TABLE.replace("M1", "M\x1b[2J"))[1]


@pytest.mark.parametrize("width", [375, 1280])
def test_the_report_draws_the_schedule_and_keeps_names_as_text(run, visit, width):
    run("--report", "page.html", table=HOSTILE)
    page = visit(Path("page.html").resolve(), width)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.locator("script").count() == 0
    assert page.locator("img").count() == 2
    bars = page.locator(".lane span")
    assert (bars.first.inner_text(), bars.last.inner_text()) == ("=1+1", SCRIPT)
    lane = page.locator(".lane").first.bounding_box()["width"]
    assert [bar.bounding_box()["width"] for bar in bars.all()] == pytest.approx(
        [lane / 2] * 3, abs=1
    )


def test_long_work_shows_progress_on_a_terminal(tmp_path):
    (tmp_path / "jobs.csv").write_text(TABLE)
    (tmp_path / "own.py").write_text(
        f"{HEAD}def slow(instance):\n    time.sleep(1.5)\n    return [0] * 3"
    )
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "stochsched", "solve", "jobs.csv", "--policy", "own.py:slow"]
    subprocess.run(command, cwd=tmp_path, stderr=terminal, stdout=subprocess.DEVNULL, check=True)
    os.close(terminal)
    shown = b""
    with contextlib.suppress(OSError), open(screen, "rb", buffering=0) as file:
        while chunk := file.read(4096):
            shown += chunk
    assert b"slow... " in shown
    assert shown.endswith(b"\r\x1b[K")


def test_what_c_code_prints_stays_out_of_the_json(tmp_path):
    (tmp_path / "own.py").write_text(
        f"import ctypes\n{HEAD}def mine(instance):\n"
        "    ctypes.CDLL(None).puts(b'log')\n    return [1, 0, 0]"
    )
    command = [sys.executable, "-m", "stochsched", "solve", "-", "--json", "--policy=own.py:mine"]
    done = subprocess.run(command, cwd=tmp_path, input=TABLE, capture_output=True, text=True)
    assert (json.loads(done.stdout)["jobs"], done.stderr) == (3, "log\n")


def test_a_carriage_return_in_a_name_starts_no_row(run):
    run("--schedule", "plan.csv", table='job,M1\n"a\r=1+1",4\n')
    with open("plan.csv", newline="") as file:
        assert [row[0] for row in csv.reader(file)] == ["job", "a\r=1+1"]


def test_a_simulated_gap_is_an_estimate(run):
    table = (ROOT / "tests/data/inputs/gap-below-zero.csv").read_text()
    _, out, _ = run("--policy", "wsept", table=table)
    assert "certified" not in out
    assert re.search(r"estimated gap\nwsept .* \+/- .* %  simulated", out)
