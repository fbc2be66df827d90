"""The wheel, installed outside the checkout, in folders with spaces and accents."""

import os
import re
import shlex
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.support import ROOT
from tests.workflow.project import jobs_in
from tests.workflow.test_docs import alike
from tests.workflow.test_reruns import after, policies

pytestmark = pytest.mark.xdist_group("installed")


@pytest.fixture(scope="module")
def shell(tmp_path_factory):
    """Runs commands in a new environment that borrows only the dependencies from this one."""
    home = tmp_path_factory.mktemp("wheel") / "my énv"
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", home.parent]
    subprocess.run(build, cwd=ROOT, check=True)
    venv.create(home)
    pip = [sys.executable, "-m", "pip", "--python", home / "bin/python", "install", "--quiet"]
    subprocess.run([*pip, "--no-deps", "--no-index", *home.parent.glob("*.whl")], check=True)
    site = Path(sysconfig.get_path("purelib", vars={"base": home}))
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))

    def run(folder, command):
        env = os.environ | {"PATH": f"{home / 'bin'}{os.pathsep}{os.environ['PATH']}"}
        done = subprocess.run(
            ["bash", "-ec", command], cwd=folder, env=env, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout + done.stderr

    return run


def follow(tutorial, shell, folder):
    """Do as the page says, and return what each command printed."""
    outputs = []
    page = (ROOT / "docs" / tutorial).read_text()
    for words, language, code in re.findall(r"(.*?)```(\w+)\n(.*?)```", page, re.DOTALL):
        if saved := re.search(r"Save this as\s`(.+?)`", words):
            (folder / saved[1]).write_text(code)
        elif language == "text":
            assert alike(code, outputs[-1]), outputs[-1]
        else:
            outputs.append(
                shell(folder, code if language == "sh" else f"python -c {shlex.quote(code)}")
            )
    return outputs


def test_the_wheel_builds_a_report_in_an_empty_folder(shell, tmp_path):
    folder = tmp_path / "résultats d'été $x"
    folder.mkdir()
    shell(folder, "stochsched study --cores 8 --configfile=config/quick.yaml")
    assert "Table 7 against the true optimum" in (folder / "results/report.html").read_text()
    assert sorted(path.name for path in folder.iterdir()) == [".snakemake", "results"]


def test_the_tutorial_on_jobs_works_as_written(shell, tmp_path):
    logged, _, steadier, python = follow("tutorial-jobs.md", shell, tmp_path)
    assert 83.1503 < float(re.search(r"Lower bound: ([\d.]+)", steadier)[1]) < 86
    assert "expected_end" in python
    assert "sacct" in logged
    assert "Gantt chart" in (tmp_path / "plan.html").read_text()


def test_the_tutorial_on_policies_adds_one_to_table_5_without_solving_an_lp(shell, tmp_path):
    first, second, solved = follow("tutorial-policy.md", shell, tmp_path)
    assert "solve_lp table5 lp" in jobs_in(first)
    assert jobs_in(second) == policies("table5", "earliest_end") | after("table5")
    assert "average_earliest_end" in (tmp_path / "results/tables/table5.csv").read_text()
    assert ">earliest_end</th>" in (tmp_path / "results/report.html").read_text()
    assert re.search(r"fastest_machine +18\.0", solved)


def test_the_tutorial_on_dispatching_runs_every_job_once_on_a_worker(shell, tmp_path):
    driven, _ = follow("tutorial-dispatch.md", shell, tmp_path)
    started = sorted(re.findall(r"s: (\w+) starts on", driven))
    assert started == ["archive", "flow", "mesh", "plot", "render", "stress"]
    assert "All jobs are done" in shell(tmp_path, "stochsched next queue.csv --log log.csv")
