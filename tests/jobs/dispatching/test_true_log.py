"""The log tells the truth, and one fault does not cost the batch."""

import os
import resource
import signal
import subprocess
import time
from collections import Counter
from pathlib import Path

import psutil
import pytest

from stochsched.jobs.dispatching import failures, script
from tests.jobs.dispatching.support import LOG, RUN, STUBBORN, lines_of, program, rows
from tests.support import has_ended, needs, wait_until

pytestmark = pytest.mark.usefixtures("folder")
# It notes a SIGTERM, and goes on.
DEAF = "trap 'echo TERM >> signals' TERM; echo $$ > pid; while :; do sleep 0.05; done"


def start(commands, *flags):
    Path("commands").write_text(commands)
    default = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    runner = subprocess.Popen([*RUN, *flags], preexec_fn=default)
    wait_until(lambda: lines_of("pid"))
    return runner, psutil.Process(int(lines_of("pid")[0]))


def test_an_exit_code_of_0_is_no_success_without_the_shells_word(run):
    swallows = program("far", "cat > /dev/null & sleep 0.2")
    assert run(["touch ran"], "--via", swallows)[0] == 1
    assert run(["exit 3"], "--via", program("far", '"$@"; true'))[0] == 1
    assert [(row["status"], row["exit_code"]) for row in rows()] == [
        ("failed", ""),
        ("failed", "3"),
    ]


def test_a_job_whose_command_has_changed_runs_again(run):
    table = "job,command\na,echo {} >> ran\nb,echo b >> ran\n"
    run(table.format("old"), "--machines", "1")
    status, said = run(table.format("new"))
    assert (status, lines_of("ran")) == (0, ["old", "b", "new"])
    assert 'since the command has changed: "a"' in said
    assert run(table.format("new"))[1] == "run.csv shows 2 of 2 jobs as done.\n"
    run(table.format("old"))
    assert lines_of("ran")[3:] == ["old"]
    said = run(table.format("old"), "--log", "next.csv", "--history", "run.csv")[1]
    assert "digest" not in said


def test_a_log_without_digests_resumes_by_name_and_says_so(run):
    LOG.write_text("job,machine,start,end,exit_code,status\na,m,1,,,running\na,m,1,2,0,ok\n")
    status, said = run("job,command\na,touch ran")
    assert (status, Path("ran").exists(), "goes unnoticed" in said) == (0, False, True)


def test_a_timeout_is_logged_once_the_job_is_dead():
    runner, job = start(DEAF, "--timeout", "1")
    wait_until(lambda: "timeout" in LOG.read_text())
    assert has_ended(job.pid)
    assert (runner.wait(60), lines_of("signals")) == (1, ["TERM"])


@pytest.mark.parametrize("system", ["without /proc", "busybox", "without pgrep"])
def test_all_of_a_job_is_ended_on_other_systems(run, monkeypatch, system):
    Path("bin").mkdir()
    if system == "without /proc":
        monkeypatch.setattr(script, "_SCRIPT", script._SCRIPT.replace("/proc/", "/absent/"))
    elif system == "busybox":
        for name in ("sh", "awk", "cat", "sleep"):
            Path("bin", name).symlink_to(needs("busybox"))
    else:
        program("bin/pgrep", "exit 2")
    run(
        STUBBORN,
        "--via",
        f"env PATH={Path('bin').absolute()}:{os.environ['PATH']}",
        "--timeout",
        "1",
    )
    assert (has_ended(lines_of("pid")[0]), rows()[0]["status"]) == (True, "timeout")


@pytest.mark.parametrize("before", ["", "timeout 600"])
def test_a_job_that_keeps_handing_over_to_a_new_process_is_ended(run, before):
    Path("again").write_text("[ -e stop ] && exit; echo x >> beats; sh again &")
    try:
        run(f"{before} sh -c 'sh again; sleep 600'; true", "--timeout", "0.5")
        time.sleep(0.2)
        Path("beats").unlink()
        time.sleep(0.3)
        assert (rows()[0]["status"], Path("beats").exists()) == ("timeout", False)
    finally:
        Path("stop").touch()


def test_only_the_jobs_own_processes_are_signalled():
    """Slurm's step daemon is an orphan of the same session, and may be born in the same tick."""
    processes = {
        # pid: parent, group, session, birth
        10: (1, 9, 9, 500),  # the daemon
        11: (10, 9, 9, 600),  # its helper
        12: (10, 12, 9, 600),  # another job's shell
        13: (1, 13, 9, 400),  # an older orphan
        20: (10, 20, 9, 500),  # the script's shell
        21: (20, 20, 9, 500),  # the part that takes orders
        22: (21, 20, 9, 700),  # its awk
        23: (20, 20, 9, 501),  # the job
        24: (23, 24, 9, 502),  # its child, in a group of its own
        25: (1, 25, 9, 503),  # its orphan
        26: (1, 26, 26, 504),  # a daemon that it started
    }
    table = "".join(
        f"{pid} (a) b) S {parent} {group} {session} {'0 ' * 15}{birth}\n"
        for pid, (parent, group, session, birth) in processes.items()
    )
    awk = ["awk", "-v", "shell=20", "-v", "self=21", script._PROCESSES]
    found = subprocess.check_output(awk, input=table, text=True)
    assert sorted(map(int, found.split())) == [-25, -24, 23]


def test_no_timeout_is_logged_for_a_job_that_cannot_be_seen_to_end(run):
    Path("bin").mkdir()
    program("bin/awk", "exit 127")
    via = f"env PATH={Path('bin').absolute()}:{os.environ['PATH']}"
    said = run(DEAF, "--via", via, "--timeout", "1")[1]
    assert (rows()[0]["status"], "it may run on" in said) == ("failed", True)
    assert set(lines_of("signals")) == {"TERM"}
    wait_until(lambda: has_ended(lines_of("pid")[0]))


def test_a_job_that_exits_with_0_when_it_is_ended_has_not_finished(run):
    run("trap 'exit 0' TERM; while :; do sleep 0.05; done", "--timeout", "1")
    assert rows()[0]["status"] == "timeout"


def test_further_interrupts_do_not_save_a_job():
    runner, job = start(DEAF)
    while runner.poll() is None and "interrupted" not in LOG.read_text():
        runner.send_signal(signal.SIGINT)
        time.sleep(0.2)
    assert has_ended(job.pid)
    runner.wait(60)
    assert (lines_of("signals"), rows()[0]["status"]) == (["TERM"], "interrupted")


def test_ctrl_z_suspends_the_jobs_and_is_no_part_of_their_time():
    runner, job = start("echo $$ > pid; until [ -e go ]; do sleep 0.02; done")
    runner.send_signal(signal.SIGTSTP)
    both = job, psutil.Process(runner.pid)
    wait_until(lambda: all(own.status() == psutil.STATUS_STOPPED for own in both))
    Path("go").touch()
    time.sleep(1)
    runner.send_signal(signal.SIGCONT)
    assert runner.wait(60) == 0
    assert float(rows()[0]["end"]) + 0.9 < LOG.stat().st_mtime


def test_a_job_may_end_its_helpers_with_kill_0(run):
    assert run("sleep 600 & echo $! > pid; sleep 0.1; trap '' TERM; kill 0")[0] == 0
    wait_until(lambda: has_ended(lines_of("pid")[0]))


def test_jobs_that_fail_on_one_computer_set_no_worker_aside(run):
    commands = [f"exit 1 # {k}" for k in range(23)] + [f"true {k}" for k in range(8)]
    said = run(commands, "--machines", "8")[1]
    assert Counter(row["status"] for row in rows()) == {"failed": 23, "ok": 8}
    assert "aside" not in said


def test_a_dead_host_costs_no_job(run):
    flags = ["--machines", "far=4,here", "--via", "far=false"]
    status, said = run([f"true {k}" for k in range(8)], *flags)
    assert (status, "did not begin on far" in said) == (0, True)
    assert {(row["machine"][:3], row["status"]) for row in rows()} == {
        ("far", "interrupted"),
        ("her", "ok"),
    }


def test_a_job_that_never_begins_is_tried_a_few_times_whatever_the_retries(run, monkeypatch):
    monkeypatch.setattr(failures, "FIRST_PAUSE", 0.001)
    status, said = run("true", "--via", "false", "--retries", "100", "--machines", "1")
    assert (status, [row["status"] for row in rows()]) == (1, ["interrupted"] * failures.TRIES)
    assert "Could not begin: false ended with exit code 1" in said
    assert "in file order" in run("true", "--log", "next.csv", "--history", "run.csv")[1]


def test_a_host_that_hangs_until_the_time_limit_costs_no_job(run):
    flags = ["--machines", "far,here", "--via", f"far={program('far', 'exec sleep 600')}"]
    assert run(["true 1", "true 2"], *flags, "--timeout", "2")[0] == 0
    assert Counter(row["status"] for row in rows()) == {"ok": 2, "interrupted": 1}


def test_no_output_is_lost(run):
    late = "(until [ -e go ]; do sleep 0.05; done; echo late) &"
    assert run(f"seq 100000; echo warning > /dev/stderr; {late} echo last")[0] == 0
    (output,) = Path("run.csv.output").iterdir()
    assert lines_of(output) == [*map(str, range(1, 100_001)), "warning", "last"]
    Path("go").touch()
    wait_until(lambda: lines_of(output)[-1] == "late")


def test_a_history_without_machines_gets_one_a_core(run):
    Path("past.csv").write_text("job,time (s)\ntrue,1\n")
    status, said = run("true", "--history", "past.csv")
    assert (status, "One a core" in said, "planned from the history" in said) == (0, True, True)


def test_too_few_open_files_are_refused_and_enough_suffice():
    Path("commands").write_text("\n".join(f"sleep 0.5 # {k}" for k in range(40)))

    def under(limit):
        lower = lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (limit, limit))  # noqa: E731
        command = [*RUN, "--machines", "40"]
        return subprocess.run(command, preexec_fn=lower, capture_output=True, text=True)

    assert "ulimit -n 140" in under(64).stderr
    assert under(140).returncode == 0
    assert [row["status"] for row in rows()] == ["ok"] * 40


def test_the_output_folder_is_made_again(run):
    assert run(["rm -r run.csv.output", "echo hello"], "--machines", "1")[0] == 0
    assert [path.read_text() for path in Path("run.csv.output").iterdir()] == ["hello\n"]


def test_after_a_day_of_failures_the_jobs_run_in_file_order(run):
    commands = [f"test -e mended # {k}" for k in (2, 1)]
    run(commands, "--machines", "1")
    LOG.rename("yesterday.csv")
    Path("mended").touch()
    status, said = run(commands, "--history", "yesterday.csv")
    assert (status, [row["job"] for row in rows()]) == (0, commands)
    assert "in file order, as no run of the history has finished" in said
