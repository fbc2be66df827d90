"""The study and `run` on a real Slurm of two nodes, on loopback. Needs slurm-wlm and munge."""

import csv
import getpass
import os
import re
import shlex
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest
import yaml

from tests.study.workflow.project import Project
from tests.support import ROOT, has_ended, needs, wait_until

pytestmark = pytest.mark.cluster

NODES = ("one", "two")
CONF = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmctldPort={ports[0]}
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={home}/munge.socket
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool-%n
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd-%n.pid
SlurmctldLogFile={home}/slurmctld.log
SlurmdLogFile={home}/slurmd-%n.log
JobCompType=jobcomp/filetxt
JobCompLoc={home}/finished.txt
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MinJobAge=86400
NodeName=one NodeHostname={host} NodeAddr=127.0.0.1 Port={ports[1]} CPUs=2 RealMemory=4000
NodeName=two NodeHostname={host} NodeAddr=127.0.0.1 Port={ports[2]} CPUs=2 RealMemory=4000
PartitionName=main Nodes=one,two Default=YES State=UP
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@pytest.fixture
def slurm(tmp_path_factory, monkeypatch):
    home = tmp_path_factory.mktemp("slurm")
    host, ports = socket.gethostname().partition(".")[0], [free_port() for _ in range(3)]
    (home / "slurm.conf").write_text(
        CONF.format(home=home, host=host, ports=ports, user=getpass.getuser())
    )
    (home / "munge.key").write_bytes(os.urandom(64))
    (home / "munge.key").chmod(0o600)
    monkeypatch.setenv("SLURM_CONF", str(home / "slurm.conf"))
    # The plugin drops SLURM_CONF from the environment, so each client gets it back.
    (home / "bin").mkdir()
    for name in (
        "sbatch",
        "srun",
        "squeue",
        "scontrol",
        "scancel",
        "sinfo",
        "sacct",
        "sacctmgr",
        "sshare",
    ):
        command = shlex.join(["env", f"SLURM_CONF={home / 'slurm.conf'}", needs(name)])
        (home / "bin" / name).write_text(f'#!/bin/sh\nexec {command} "$@"\n')
        (home / "bin" / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(home / "bin"), prepend=os.pathsep)
    files = {"socket": "socket", "key-file": "key", "pid-file": "pid", "seed-file": "seed"}
    # --force, since a test's folder is closed to other users and munged expects an open one.
    munged = [needs("munged"), "--foreground", "--force"]
    daemons = [subprocess.Popen(munged + [f"--{k}={home}/munge.{v}" for k, v in files.items()])]
    try:
        wait_until((home / "munge.socket").exists)
        daemons.append(subprocess.Popen([needs("slurmctld"), "-D"]))
        daemons += [subprocess.Popen([needs("slurmd"), "-D", "-N", node]) for node in NODES]
        wait_until(lambda: subprocess.getoutput("sinfo --noheader --format '%D %t'") == "2 idle")
        yield home
    finally:
        for daemon in reversed(daemons):
            daemon.terminate()
            daemon.wait(60)


def finished_jobs(home):
    path = home / "finished.txt"
    return path.read_text().splitlines() if path.exists() else []


@contextmanager
def drained_after(home, jobs):
    """Node two is drained once so many jobs have ended. They must have used both nodes."""

    def drain():
        wait_until(lambda: len(finished_jobs(home)) >= jobs, 900)
        subprocess.run(["scontrol", "update", "nodename=two", "state=drain", "reason=test"])
        return len(finished_jobs(home))

    with ThreadPoolExecutor(1) as pool:
        drained = pool.submit(drain)
        yield
    nodes = [re.search(r"NodeList=(\S*)", job)[1] for job in finished_jobs(home)]
    before, after = nodes[: drained.result()], nodes[drained.result() :]
    assert set(before) == set(NODES)
    assert after.count("two") <= 2 < after.count("one")  # two may have been running there


def test_the_tables_from_slurm_equal_those_of_a_local_run(slurm, tmp_path):
    quick = yaml.safe_load((ROOT / "config/quick.yaml").read_bytes())
    local = Project.create(tmp_path / "local", quick)
    local.run()
    remote = Project.create(tmp_path / "remote", quick | {"memory_mb": 900, "runtime_minutes": 7})
    with drained_after(slurm, 40):
        # This Slurm has no accounting database.
        flags = ["--slurm-no-account", "--slurm-status-command=squeue"]
        remote.run("--profile", "profiles/slurm", *flags)
    assert remote.tables() == local.tables()
    finished = finished_jobs(slurm)
    assert len(finished) > 50
    assert all("JobState=COMPLETED" in job and "TimeLimit=7 " in job for job in finished)
    assert all("mem=900M" in job for job in finished)


@pytest.mark.parametrize("pinned", [False, True])
def test_run_finishes_every_command_once_through_srun(slurm, tmp_path, monkeypatch, pinned):
    """Slurm avoids the drained node itself. If srun names the node, `run` must do without it."""
    monkeypatch.chdir(tmp_path)
    jobs = [
        f"sleep 0.3; echo '{k}  $x' $SLURMD_NODENAME $STOCHSCHED_MACHINE >> ran" for k in range(40)
    ]
    Path("commands").write_text("\n".join(jobs))
    flags = ["--machines", "node=4", "--via", "srun --mem=100"]
    if pinned:
        flags = ["--machines", "one=2,two=2"]
        flags += [f"--via={node}=srun --mem=100 --immediate=2 -w {node}" for node in NODES]
    with drained_after(slurm, 20):
        command = [sys.executable, "-m", "stochsched", "run", "commands", "--log", "run.csv"]
        subprocess.run([*command, *flags], check=True)
    ran = [line.rsplit(" ", 2) for line in Path("ran").read_text().splitlines()]
    assert sorted(text for text, _, _ in ran) == sorted(f"{k}  $x" for k in range(40))
    assert all(machine == (node if pinned else "node") for _, node, machine in ran)
    with Path("run.csv").open(newline="") as file:
        others = {(row["machine"][:3], row["status"]) for row in csv.DictReader(file)}
    others = {pair for pair in others if pair[1] not in ("running", "ok")}
    if pinned:  # Slurm may take more than the 2 s to grant a sound node too
        others.discard(("one", "interrupted"))
    assert others == ({("two", "interrupted")} if pinned else set())


def test_a_time_limit_ends_a_job_on_its_node(slurm, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("commands").write_text("sleep 600 & echo $! > pid; wait")
    command = [sys.executable, "-m", "stochsched", "run", "commands", "--log", "run.csv"]
    assert subprocess.run([*command, "--via", "srun", "--timeout", "5"]).returncode == 1
    assert Path("run.csv").read_text().endswith(",timeout\n")
    wait_until(lambda: has_ended(Path("pid").read_text().strip()))
    wait_until(lambda: subprocess.getoutput("squeue --noheader") == "")
