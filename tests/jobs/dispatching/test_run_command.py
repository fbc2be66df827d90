"""`stochsched run` on real shell commands."""

import csv
import re
import signal
import subprocess
import time
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from tests.jobs.dispatching.support import LOG, RUN, STUBBORN, lines_of, program, rows
from tests.support import first_then_full, has_ended, wait_until

pytestmark = pytest.mark.usefixtures("folder")


def test_without_a_history_the_commands_run_in_file_order_and_that_is_said(run):
    commands = [f"echo {k} >> order; echo out {k}; echo err {k} >&2" for k in (3, 1, 2)]
    status, said = run(["# a remark", "", *commands], "--machines", "1")
    assert (status, lines_of("order")) == (0, ["3", "1", "2"])
    assert "in file order" in said
    assert "3 of 3 jobs finished" in said
    assert [(row["job"], row["status"]) for row in rows()] == [(c, "ok") for c in commands]
    kept = sorted(path.read_text() for path in Path("run.csv.output").iterdir())
    assert kept == [f"out {k}\nerr {k}\n" for k in (1, 2, 3)]
    assert run(commands) == (0, "run.csv shows 3 of 3 jobs as done.\n")


def test_todays_log_is_tomorrows_history(run):
    commands = ["sleep 0.6", "sleep 0.2", "sleep 0.02"]
    run(commands, "--machines", "one")
    LOG.rename("yesterday.csv")
    status, said = run(commands, "--history", "yesterday.csv", "--max-wait", "1h")
    assert (status, [row["job"] for row in rows()]) == (0, commands[::-1])
    assert "planned from the history" in said


def test_a_job_is_retried_and_exit_1_means_that_it_failed_for_good(run):
    commands = ["echo x >> once; test $(wc -l < once) = 2", "echo x >> always; exit 7"]
    status, said = run(commands, "--machines", "2", "--retries", "2")
    assert (status, len(lines_of("once")), len(lines_of("always"))) == (1, 2, 3)
    assert 'exit 7": exit code 7' in said
    assert Counter(row["exit_code"] for row in rows()) == {"0": 1, "1": 1, "7": 3}
    assert run(commands)[0] == 1
    assert (len(lines_of("once")), len(lines_of("always"))) == (2, 4)


@pytest.mark.parametrize(("machines", "bad"), [("bad,good=2", "bad"), ("3", "M1")])
def test_a_broken_machine_is_set_aside_and_its_jobs_run_elsewhere(run, machines, bad):
    commands = [f'[ -z "$BAD" ] && sleep 0.05 && echo {k} >> done' for k in range(30)]
    status, said = run(commands, "--machines", machines, "--via", f"{bad}=env BAD=1")
    assert (status, len(set(lines_of("done")))) == (0, 30)
    assert f"{bad} is set aside" in said


def test_a_retry_and_a_second_call_avoid_a_machine_that_has_only_failed(run):
    flags = ["--machines", "bad,good", "--via", "bad=env BAD=1"]
    job = '[ -z "$BAD" ]'
    assert "Failed on bad" in run(job, *flags)[1]
    assert run(job, *flags)[0] == 0
    assert run(job, *flags, "--retries", "1", "--log", "other.csv")[0] == 0


def test_a_history_gives_no_limit_and_no_failure_that_it_does_not_show(run):
    Path("past.csv").write_text(
        "job,machine,start,end,exit_code,status\ntrue 1,m,1797840000,,,running\n"
        "true 1,m,1797840000,1797840001,0,ok\ntrue 2,m,1797840001,1797840006,,timeout\n"
        "true 3,m,1797840006,1797840007,,interrupted\n"
    )
    status, said = run(["true 1", "true 2", "true 3"], "--history", "past.csv")
    assert (status, re.findall("at the latest|Only ever failed|Counted as", said)) == (0, [])
    assert 'machines, once each: "m"' in said


def test_the_jobs_go_on_if_their_progress_cannot_be_shown():
    Path("commands").write_text("\n".join(f"true {k}" for k in range(12)))
    with open("/dev/full", "w") as full:
        subprocess.run(RUN, stderr=full, check=True)
    assert [row["status"] for row in rows()] == ["ok"] * 12


def test_a_time_limit_ends_the_whole_process_group(run):
    status, said = run([STUBBORN, "true"], "--timeout", "1s", "--machines", "1")
    assert (status, [row["status"] for row in rows()]) == (1, ["timeout", "ok"])
    assert "time limit of 1 s" in said
    wait_until(lambda: has_ended(lines_of("pid")[0]))


@pytest.mark.parametrize("stop", first_then_full(signal.SIGINT, signal.SIGTERM, signal.SIGKILL))
def test_no_job_outlives_its_runner_and_a_second_runner_is_refused(run, stop):
    job = f"test -e pid || {{ {STUBBORN}; }}"
    Path("commands").write_text(job)
    first = subprocess.Popen(RUN, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    wait_until(lambda: lines_of("pid"))
    status, said = run(job)
    assert (status, "another run is using this log" in said) == (2, True)
    first.send_signal(stop)
    assert first.wait(60) == (-stop if stop == signal.SIGKILL else 130)
    wait_until(lambda: has_ended(lines_of("pid")[0]))
    assert run(job)[0] == 0
    assert [row["status"] for row in rows()] == ["interrupted", "ok"]


def test_a_killed_runner_leaves_none_of_many_process_groups():
    child = "timeout 600 sh -c 'echo $$ >> pids; exec sleep 600' &"
    Path("commands").write_text(f"for k in $(seq 30); do {child} done; wait")
    with subprocess.Popen(RUN) as runner:
        wait_until(lambda: len(lines_of("pids")) == 30)
        runner.kill()
    wait_until(lambda: all(map(has_ended, lines_of("pids"))))


@pytest.mark.parametrize("kills", [2, pytest.param(20, marks=pytest.mark.full)])
def test_a_killed_run_resumes_without_losing_or_repeating_a_job(kills):
    rng = np.random.default_rng(kills)
    commands = [f'echo "{k}" >> started; sleep 0.03; echo {k} >> ended' for k in range(20 * kills)]
    Path("commands").write_text("\n".join(commands))
    at_success = {}
    for kill in range(kills):
        goal = len(lines_of("started")) + rng.integers(1, 10)
        runner = subprocess.Popen([*RUN, "--machines", "3"], stdout=subprocess.DEVNULL)
        wait_until(lambda goal=goal, own=runner: len(lines_of("started")) >= goal or own.poll())
        time.sleep(rng.uniform(0, 0.03))
        runner.kill()
        runner.wait()
        if kill % 2:  # in the middle of its last line
            LOG.write_bytes(LOG.read_bytes()[: -rng.integers(1, 60)])
        started = Counter(lines_of("started"))
        for k in [commands.index(row["job"]) for row in rows() if row["status"] == "ok"]:
            at_success.setdefault(str(k), started[str(k)])
    subprocess.run([*RUN, "--machines", "3"], check=True)
    assert set(lines_of("ended")) == set(map(str, range(len(commands))))
    assert at_success
    assert at_success.items() <= Counter(lines_of("started")).items()
    assert sorted(row["job"] for row in rows() if row["status"] == "ok") == sorted(commands)


VIAS = {
    "none": None,
    "like srun": 'shift; exec "$@"',
    "like ssh": 'shift; exec env -i PATH="$PATH" sh -c "$*"',
    "ssh twice": 'shift; exec env -i PATH="$PATH" sh -c "sh -c \'$*\'"',
}


@pytest.mark.parametrize("via", VIAS)
def test_the_command_reaches_the_far_shell_intact_and_names_stay_text(run, via):
    name, machine = "$(touch hacked) `touch hacked`; 'a\" \\ é", "x;touch hacked"
    command = """printf '%s\\n' "$STOCHSCHED_JOB" "$STOCHSCHED_MACHINE" 'a  $b "c"' >got; cat"""
    with Path("table").open("w", newline="") as file:
        csv.writer(file).writerows([["job", "command"], [name, command]])
    flags = ["--via", f"{machine}={program('far', VIAS[via])} host"] if VIAS[via] else []
    assert run(Path("table").read_text(), "--machines", f"{machine}=2", *flags)[0] == 0
    assert lines_of("got") == [name, machine, 'a  $b "c"']
    assert not Path("hacked").exists()
    assert rows()[0]["job"] == name


def test_a_via_that_drops_the_command_is_no_success(run):
    status, said = run(["touch ran"], "--via", program("far", 'exec "$@" </dev/null'))
    assert (status, Path("ran").exists()) == (1, False)
    assert "did not pass its input on" in said


def test_a_table_keeps_jobs_from_machines_and_passes_kinds_to_the_log(run):
    table = "job,kind,size,a,command\nx,k,3,-,echo $STOCHSCHED_MACHINE > got\n"
    assert run(table, "--machines", "a,b")[0] == 0
    assert lines_of("got") == ["b"]
    assert [rows()[0][key] for key in ("job", "kind", "size")] == ["x", "k", "3.0"]


@pytest.mark.parametrize(
    "text",
    [
        "test\n{ echo a,b; } > got",
        "{ echo a,b; } > got",
        "[ 1 ] && echo a,b | cat > got\r\n",
        "command\necho a,b > got",
        'command\n"echo a,b > got"',
        '```csv\njob,cmd\nx,"echo a,b > got"\n```',
        "| job | command |\n| --- | --- |\n| x | echo a,b \\| cat > got |",
        'job,cmd\nx,"echo a,b > got"',
        'name;command\nx;"echo a,b > got; true"',
        '[{"job": "x", "command": "echo a,b > got"}]',
    ],
)
def test_a_command_is_never_taken_for_something_else(run, text):
    run(text)
    assert lines_of("got") == ["a,b"]
    assert len(rows()) == 1 + text.startswith("test")


@pytest.mark.parametrize(
    ("commands", "flags", "message"),
    [
        ("touch ran\ntouch ran", [], "line 2: job .touch ran. is a duplicate of line 1"),
        ("touch ran \\\n now", [], "line 1: .* is no whole command"),
        ("touch ran\nfor x in a b; do\n  echo $x\ndone", [], "line 2: .* is no whole command"),
        ("touch ran &&\ntrue", [], "line 1: .* is no whole command"),
        ("cat <<END\ntouch ran\nEND", [], "line 1: .* is no whole command"),
        ("echo 'a\ntouch ran\n'", [], "line 1: .* is no whole command"),
        ("job,script\na,touch ran", [], "line 1: this could belong to a table"),
        ("job,cpu,gpu\na,true; touch ran,true", [], "line 1: this could belong to a table"),
        ("name\tscript\ntrue\ttouch ran", [], "line 1: this could belong to a table"),
        ("true\ttouch ran", [], "line 1: this could belong to a table"),
        ("a,true; touch ran", [], "line 1: this could belong to a table"),
        ("ps axo pid,cmd,etime\necho a,touch ran,b", [], "give --header 1. If each line"),
        ("job,command\na,touch ran,", [], 'line 2, column "command": it would run as'),
        ('job\tcommand\na\t"touch" "ran"', [], 'line 2, column "command": it would run as'),
        ("job,command,kind\na,touch ran 'b,c'", [], "line 2: .* is no whole command"),
        ("touch ran", ["--shell", "absent-shell"], 'no program "absent-shell"'),
        ("", [], "it lists no job"),
        ("job,kind\ntouch ran;,a", [], "line 1: this could belong to a table"),
        ("Monday,\n\njob,command\ntouch ran;,true", [], "line 3: this could belong to a table"),
        ('"job,kind\ntouch ran', [], "line 1: this could belong to a table"),
        ("job\ntouch ran", [], "line 1: this could belong to a table"),
        ("touch ran\ncommand\ntrue", [], "line 2: this could belong to a table"),
        ("job,command\na,touch ran\nb,", [], 'line 3, column "command": job "b" has no command'),
        (f"touch ran # {'x' * 100_000}", [], "is too long"),
        ("touch ran", ["--via", "gpu=env"], 'no machine "gpu"'),
        ("touch ran", ["--via", "absent-program host"], 'no program "absent-program"'),
        ("touch ran", ["--timeout", "0"], 'the timeout is "0"'),
        ("touch ran", ["--retries", "-1"], "--retries is -1"),
        ("touch ran", ["--log", "commands"], "uses that file already"),
        ("touch ran", ["--log", "/dev/null"], "an ordinary file"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_input_starts_nothing(run, commands, flags, message):
    status, said = run(commands, *flags)
    assert (status, Path("ran").exists(), LOG.exists()) == (2, False, False)
    assert re.search(message, said)
