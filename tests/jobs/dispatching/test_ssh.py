"""`run --via` against a real sshd on loopback, with keys that the test makes."""

import os
import re
import socket
import subprocess
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from tests.jobs.dispatching.support import RUN, lines_of, rows
from tests.support import ROOT, has_ended, needs, wait_until

pytestmark = pytest.mark.full


def answers(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture
def ssh(folder, tmp_path):
    """An ssh to which the host "far" is our own server. That drops all but 3 logins at a time."""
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
            yield f"ssh -F {tmp_path}/ssh.conf"
        finally:
            process.terminate()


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
