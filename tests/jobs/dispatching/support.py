"""What the tests of `stochsched run` share."""

import csv
import sys
from pathlib import Path

RUN = [sys.executable, "-m", "stochsched", "run", "commands", "--log", "run.csv"]
LOG = Path("run.csv")
# Its grandchild ignores SIGTERM, and is in a process group of its own.
STUBBORN = """timeout 600 sh -c "trap '' TERM; echo \\$\\$ > pid; exec sleep 600"; true"""


def rows():
    with LOG.open(newline="", errors="replace") as file:
        return list({(row["job"], row["start"]): row for row in csv.DictReader(file)}.values())


def lines_of(name):
    return Path(name).read_text().splitlines() if Path(name).exists() else []


def program(name, script):
    Path(name).write_text(f"#!/bin/sh\n{script}\n")
    Path(name).chmod(0o755)
    return str(Path(name).absolute())
