"""A file that the user's code opens is an input of its jobs, though nothing declares it."""

import py_compile
import shutil

import pandas as pd
import pytest

from tests.study.workflow.project import Project, only
from tests.study.workflow.test_reruns import after, policies

OWN = """import glob
import importlib.util
import pkgutil
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np

from stochsched import Instance, static_policy


def traced(rng):
    return Instance.from_means(np.loadtxt("means.txt"))


@static_policy
def told(instance):
    return [int(Path(__file__).with_name("machine.txt").read_text())] * instance.jobs


@static_policy
def loaded(instance):
    return [importlib.import_module("by" + "_name").MACHINE] * instance.jobs


@static_policy
def optional(instance):
    try:
        return np.fromfile("plan.txt", int, sep=" ")
    except FileNotFoundError:
        return [0] * instance.jobs


@static_policy
def roundabout(instance):
    spec = importlib.util.spec_from_file_location("by_path", "by_path.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    extra = int(pkgutil.get_data("package", "data.txt")) + len(glob.glob("flag.txt"))
    with suppress(ImportError):
        extra += importlib.import_module("may" + "be").MACHINE
    return [module.MACHINE + extra] * instance.jobs


@static_policy
def scribbling(instance):
    Path("scratch.txt").write_text("0")
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run("echo 0 > answer", shell=True, cwd=folder, check=True)
        machine = int(Path(folder, "answer").read_text()) + int(Path("scratch.txt").read_text())
    return [machine] * instance.jobs
"""
NAMES = ["told", "loaded", "optional", "scribbling"]
# Both jobs on machine 0 cost 1 + 3, and on machine 1 they cost 10 + 30.
FIRST, SECOND = 4, 40


def build(folder):
    config = {
        "run": ["own"],
        "methods": {name: f"own.py:{name}" for name in NAMES},
        "studies": only(own={"family": "own.py:traced", "baseline": "fluid", "methods": NAMES}),
    }
    project = Project.create(folder, config)
    files = {"own.py": OWN, "means.txt": "1 2\n10 20\n", "machine.txt": "0"}
    for name, text in (files | {"by_name.py": "MACHINE = 0"}).items():
        (project.folder / name).write_text(text)
    project.run()


@pytest.fixture
def own(built_once, tmp_path):
    return Project(built_once("opened", build)).copy(tmp_path / "project")


def costs(project):
    values = pd.read_csv(project.folder / "results/values.csv").set_index("method").value
    return values[NAMES].tolist()


def test_an_edit_to_an_opened_file_reruns_just_the_jobs_that_read_it(own):
    assert costs(own) == [FIRST] * 4
    assert own.run("-n") == set()
    for name, text in {"machine.txt": "1", "by_name.py": "MACHINE = +1", "plan.txt": "1 1"}.items():
        (own.folder / name).write_text(text)
    assert own.run() == policies("own", "told", "loaded", "optional") | after("own")
    assert costs(own) == [SECOND, SECOND, SECOND, FIRST]

    own.edit("machine.txt", "1", "0")
    assert own.run() == policies("own", "told") | after("own")
    assert costs(own) == [FIRST, SECOND, SECOND, FIRST]

    own.edit("means.txt", "1 2", "2 2")
    assert own.run("-n") >= {"generate_instances own"} | policies("own", *NAMES)
    own.edit("means.txt", "2 2", "1 2")
    (own.folder / "scratch.txt").unlink()
    assert Project(shutil.move(own.folder, own.folder.with_name("moved"))).run("-n") == set()


def test_a_lost_file_fails_every_run_and_never_leaves_the_old_number_standing(own):
    (own.folder / "machine.txt").unlink()
    for _ in range(2):
        done = own.attempt()
        assert done.returncode != 0
        assert "policy told" in done.stdout
        assert "FileNotFoundError" in done.stdout


def test_so_is_a_file_that_it_reaches_in_a_roundabout_way(own):
    (own.folder / "package").mkdir()
    files = {"by_path.py": "MACHINE = 0", "package/__init__.py": "", "package/data.txt": "0"}
    for name, text in files.items():
        (own.folder / name).write_text(text)
    py_compile.compile(own.folder / "by_path.py")
    own.configure(methods={"told": "own.py:roundabout"})
    own.run()
    assert costs(own)[0] == FIRST
    changes = {"by_path.py": "MACHINE = 1", "package/data.txt": "1", "flag.txt": "", "maybe.py": ""}
    for name, text in changes.items():
        (own.folder / name).write_text(text)
        assert own.run("-n") == policies("own", "told") | after("own"), name
        (own.folder / name).unlink()
        if name in files:
            (own.folder / name).write_text(files[name])
    assert own.run("-n") == set()
