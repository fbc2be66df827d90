"""The wheel, installed outside the checkout, in folders with spaces and accents."""

import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.support import ROOT

pytestmark = pytest.mark.xdist_group("installed")


@pytest.fixture(scope="module")
def stochsched(tmp_path_factory):
    """The command of a new environment that borrows only the dependencies from this one."""
    home = tmp_path_factory.mktemp("wheel") / "my énv"
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", home.parent]
    subprocess.run(build, cwd=ROOT, check=True)
    venv.create(home)
    pip = [sys.executable, "-m", "pip", "--python", home / "bin/python", "install", "--quiet"]
    subprocess.run([*pip, "--no-deps", "--no-index", *home.parent.glob("*.whl")], check=True)
    site = Path(sysconfig.get_path("purelib", vars={"base": home}))
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))

    def run(folder, *arguments):
        command = [home / "bin/stochsched", *arguments]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout + done.stderr

    return run


@pytest.fixture(scope="module")
def folder(stochsched, tmp_path_factory):
    path = tmp_path_factory.mktemp("user") / "résultats d'été $x"
    path.mkdir()
    stochsched(path, "study", "--cores", "8", "--configfile", "config/quick.yaml")
    return path


def test_the_wheel_builds_a_report_in_an_empty_folder(folder):
    assert "Table 7" in (folder / "results/report.html").read_text()
    assert sorted(path.name for path in folder.iterdir()) == [".snakemake", "results"]
