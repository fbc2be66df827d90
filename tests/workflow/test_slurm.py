"""The quick config through a real one-node Slurm, bound to loopback. Needs slurm-wlm and munge."""

import getpass
import os
import shlex
import socket
import subprocess
import time

import pytest
import yaml

from tests.support import ROOT, needs
from tests.workflow.project import Project

pytestmark = pytest.mark.cluster

CONF = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={home}/munge.socket
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
SlurmctldLogFile={home}/slurmctld.log
SlurmdLogFile={home}/slurmd.log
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
NodeName={host} NodeAddr=127.0.0.1 CPUs=4 RealMemory=8000
PartitionName=main Nodes={host} Default=YES State=UP
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def wait_until(condition):
    for _ in range(120):
        if condition():
            return
        time.sleep(0.5)
    pytest.fail("Slurm did not come up; see the logs in the test's folder")


@pytest.fixture
def slurm(tmp_path_factory, monkeypatch):
    home = tmp_path_factory.mktemp("slurm")
    host, ports = socket.gethostname().partition(".")[0], [free_port(), free_port()]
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
        daemons += [subprocess.Popen([needs(name), "-D"]) for name in ("slurmctld", "slurmd")]
        wait_until(lambda: subprocess.getoutput("sinfo --noheader --format %t") == "idle")
        yield home
    finally:
        for daemon in reversed(daemons):
            daemon.terminate()
            daemon.wait(60)


def test_the_tables_from_slurm_equal_those_of_a_local_run(slurm, tmp_path):
    quick = yaml.safe_load((ROOT / "config/quick.yaml").read_bytes())
    local = Project.create(tmp_path / "local", quick)
    local.run()
    remote = Project.create(tmp_path / "remote", quick | {"memory_mb": 900, "runtime_minutes": 7})
    # This Slurm has no accounting database.
    remote.run("--profile", "profiles/slurm", "--slurm-no-account", "--slurm-status-command=squeue")
    assert remote.tables() == local.tables()
    finished = (slurm / "finished.txt").read_text().splitlines()
    assert len(finished) > 50
    assert all("JobState=COMPLETED" in job and "TimeLimit=7 " in job for job in finished)
    assert all("mem=900M" in job for job in finished)
