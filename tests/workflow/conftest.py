import fcntl

import pytest

from tests.workflow.project import Project

SMALL = {
    "run": ["table3", "table5"],
    "studies": {
        "table3": {"grid": {"machines": 3, "jobs": [7, 13]}},
        "table5": {"grid": {"machines": [2, 3], "jobs": [3, 5]}, "samples": 10},
    },
}


def built_once(tmp_path_factory, worker_id, name, config):
    """Parallel test processes share one build."""
    base = tmp_path_factory.getbasetemp()
    base = base if worker_id == "master" else base.parent
    with (base / f"{name}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (base / name).exists():
            Project.create(base / name, config).run(cores=8)
    return Project(base / name)


@pytest.fixture(scope="session")
def small(tmp_path_factory, worker_id):
    """Two small studies, built. Do not change it: take `project` for that."""
    return built_once(tmp_path_factory, worker_id, "small", SMALL)


@pytest.fixture(scope="session")
def full(tmp_path_factory, worker_id):
    """The shipped config, built."""
    return built_once(tmp_path_factory, worker_id, "full", {"seed": 2017})


@pytest.fixture
def project(small, tmp_path):
    return small.copy(tmp_path / "project")
