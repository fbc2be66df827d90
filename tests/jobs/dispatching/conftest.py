"""A folder and a caller for the tests of `stochsched run`."""

from pathlib import Path

import pytest

from stochsched.cli import main
from tests.jobs.dispatching.support import RUN


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run(folder, capfd):
    def run(commands, *flags):
        text = "\n".join(commands) if isinstance(commands, list) else commands
        Path("commands").write_bytes(text if isinstance(text, bytes) else text.encode())
        status = main([*RUN[3:], *flags])
        return status, "".join(capfd.readouterr())

    return run
