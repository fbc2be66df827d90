"""`run --via` against a real sshd on loopback, with keys that the test makes."""

import os
import re
import signal
import socket
import subprocess
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
import pytest

from tests.jobs.dispatching.support import RUN, STUBBORN, lines_of, rows
from tests.support import ROOT, has_ended, needs, wait_until

pytestmark = pytest.mark.full


def answers(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture
def sshd(folder, tmp_path):
    """Our own server, which drops all but 3 logins at a time."""
    server, _ = needs("sshd", "/usr/sbin/sshd"), needs("ssh")
    for key in ("host", "user"):
        subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key], check=True)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    Path("sshd.conf").write_text(
        f"ListenAddress 127.0.0.1:{port}\nHostKey {tmp_path}/host\nPidFile none\nUsePAM no\n"
        f"AuthorizedKeysFile {tmp_path}/user.pub\nStrictModes no\nPasswordAuthentication no\n"
        "KbdInteractiveAuthentication no\nMaxStartups 3\n"
    )
    Path("known").write_text(f"[127.0.0.1]:{port} {Path('host.pub').read_text()}")
    Path("ssh.conf").write_text(
        f"HostName 127.0.0.1\nPort {port}\nIdentityFile {tmp_path}/user\nIdentitiesOnly yes\n"
        f"IdentityAgent none\nUserKnownHostsFile {tmp_path}/known\nBatchMode yes\n"
    )
    if os.geteuid() == 0:  # sshd then insists on this folder
        Path("/run/sshd").mkdir(exist_ok=True)
    with subprocess.Popen([server, "-D", "-e", "-f", tmp_path / "sshd.conf"]) as process:
        try:
            wait_until(lambda: process.poll() is not None or answers(port))
            assert process.poll() is None
            yield psutil.Process(process.pid)
        finally:
            process.terminate()


@pytest.fixture
def ssh(sshd, tmp_path):
    """An ssh to which every host is that server."""
    return f"ssh -F {tmp_path}/ssh.conf"


@pytest.fixture
def shared(ssh):
    """The same with one connection for all. Its socket's path must be short."""
    with TemporaryDirectory(dir="/tmp") as short:
        yield (words := f"{ssh} -o ControlMaster=auto -o ControlPath={short}/s")
        subprocess.run([*words.split(), "-O", "exit", "far"], check=False)


@pytest.fixture
def far(ssh, tmp_path):
    return f"{ssh} far cd {tmp_path} && exec"


def test_the_line_in_the_docs_works(run, ssh, tmp_path):
    page = (ROOT / "docs/jobs/running.md").read_text()
    via = re.search(r"--via 'fast=ssh (-o .*?)'", page, re.DOTALL)[1]
    with TemporaryDirectory(dir="/tmp") as short:  # the path of a socket is limited
        via = via.replace("~/.ssh", short).replace("/srv/work", str(tmp_path))
        commands = [f"echo '{k}  $x' ${{SSH_CONNECTION%% *}} >> ran" for k in range(12)]
        status, _ = run(commands, "--machines", "fast=2", "--via", f"fast={ssh} {via}")
        (shared, *_) = Path(short).iterdir()
        subprocess.run([*ssh.split(), "-S", shared, "-O", "exit", "far"], check=True)
    assert status == 0
    assert sorted(lines_of("ran")) == sorted(f"{k}  $x 127.0.0.1" for k in range(12))


def test_logins_that_are_dropped_are_tried_again(run, far):
    assert run([f"echo {k} >> ran" for k in range(12)], "--machines", "12", "--via", far)[0] == 0
    assert sorted(map(int, lines_of("ran"))) == list(range(12))
    assert set(Counter(row["status"] for row in rows())) == {"ok", "interrupted"}


def test_a_second_hop_that_drops_its_input_is_no_success(run, ssh):
    status, said = run("true", "--via", f"{ssh} far {ssh} -n far")
    assert (status, rows()[0]["status"], "ssh's -n" in said) == (1, "failed", True)


def test_a_far_job_gets_sigterm_and_is_dead_with_its_children(run, far):
    child = "trap 'echo TERM >> signals' TERM; echo \\$\\$ > pid; while :; do sleep 0.05; done"
    assert run(f'timeout 600 sh -c "{child}"; true', "--via", far, "--timeout", "4")[0] == 1
    assert has_ended(lines_of("pid")[0])
    assert (set(lines_of("signals")), rows()[0]["status"]) == ({"TERM"}, "timeout")


def test_a_far_job_dies_with_its_runner(far):
    Path("commands").write_text("timeout 600 sh -c 'echo $$ > pid; exec sleep 600'; true")
    with subprocess.Popen([*RUN, "--via", far]) as runner:
        wait_until(lambda: lines_of("pid"))
        runner.kill()
    wait_until(lambda: has_ended(lines_of("pid")[0]))


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, "time limit"])
@pytest.mark.parametrize("has_begun", [True, False])
def test_run_ends_though_a_shared_connection_hangs(sshd, shared, tmp_path, stop, has_begun):
    def hang():
        for process in (sessions := [p for p in sshd.children(True) if "sshd" in p.name()]):
            process.suspend()
        return sessions

    via = f"{shared} -o ControlPersist=600 far cd {tmp_path} && exec"
    subprocess.run([*via.split(), "true"], check=True)
    # More than a pipe holds, so that sending it would block.
    Path("commands").write_text(f"job,command\nfar,echo $$ > pid; exec sleep 600 # {'x' * 90_000}")
    flags = ["--via", via, *["--timeout", "2"] * (stop == "time limit")]
    default = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    hung = [] if has_begun else hang()
    with subprocess.Popen(
        [*RUN, *flags], stdout=subprocess.PIPE, text=True, preexec_fn=default
    ) as runner:
        try:
            wait_until(lambda: lines_of("pid") if has_begun else len(lines_of("run.csv")) > 1)
            hung = hung or hang()
            if stop != "time limit":
                runner.send_signal(stop)
            said = runner.communicate(timeout=90)[0]
        finally:
            runner.kill()
            for process in hung:
                process.kill()
    is_timed = stop == "time limit"
    assert (runner.returncode, "may run on" in said) == (1 if is_timed else 130, has_begun)
    assert {row["status"] for row in rows()} == {
        "failed" if is_timed and has_begun else "interrupted"
    }


def test_a_time_limit_spares_the_jump_that_other_jobs_share(run, shared, tmp_path):
    """The first job's ssh opens the connection, and the others run on it when that job is ended."""
    commands = "job,command,release\nlong,echo $$ > pid; exec sleep 600,0\n"
    commands += "".join(
        f"j{k},while kill -0 $(cat pid); do sleep 0.1; done; sleep 1,3\n" for k in "12"
    )
    via = f"{shared} -o ControlPersist=60 -J hop far cd {tmp_path} && exec"
    run(commands, "--machines", "3", "--via", via, "--timeout", "6")
    assert {row["job"]: row["status"] for row in rows()} == {
        "long": "timeout",
        "j1": "ok",
        "j2": "ok",
    }


def test_a_job_is_over_though_ssh_stays_for_what_it_left_behind(run, far):
    behind = "(until [ -e go ]; do sleep 0.05; done; echo late) & echo started"
    assert run([behind, "touch go"], "--machines", "1", "--via", far, "--timeout", "60")[0] == 0
    (output,) = Path("run.csv.output").glob("until*")
    wait_until(lambda: lines_of(output) == ["started", "late"])


def test_a_job_is_over_though_its_ssh_stays_as_the_master(run, shared, tmp_path):
    commands = "job,command,release\nfirst,until [ -e began ]; do sleep 0.05; done,0\n"
    commands += "second,touch began; until [ -e go ]; do sleep 0.05; done,2\nthird,touch go,3"
    via = f"{shared} far cd {tmp_path} && exec"
    assert run(commands, "--machines", "2", "--via", via, "--timeout", "60")[0] == 0
    assert [row["status"] for row in rows()] == ["ok"] * 3


@pytest.mark.parametrize(
    "command",
    [STUBBORN, f"({STUBBORN.removesuffix('; true')} &); sleep 600"],
    ids=["child", "orphan"],
)
def test_a_job_is_ended_where_the_login_shell_is_tcsh(run, far, command):
    assert run(command, "--via", f"{far} {needs('tcsh')} -c", "--timeout", "3")[0] == 1
    assert (has_ended(lines_of("pid")[0]), rows()[0]["status"]) == (True, "timeout")
