"""The command line."""

import argparse
import os
import sys

from stochsched.locations import WORKFLOW
from stochsched.version import __version__


def run_study(arguments: list[str]) -> None:
    """Become Snakemake, so that signals and the exit status are its own."""
    # The shipped configs and profiles go by the same names as in a checkout.
    shipped = [
        str(WORKFLOW / word)
        if word.startswith(("config/", "profiles/"))
        and not os.path.exists(word)
        and (WORKFLOW / word).exists()
        else word
        for word in arguments
    ]
    snakemake = [sys.executable, "-m", "snakemake", "--snakefile", str(WORKFLOW / "Snakefile")]
    os.execv(sys.executable, [*snakemake, *shipped])


def main() -> None:
    if sys.argv[1:2] == ["study"]:
        run_study(sys.argv[2:])
    parser = argparse.ArgumentParser(prog="stochsched")
    parser.add_argument("--version", action="version", version=f"stochsched {__version__}")
    commands = parser.add_subparsers(required=True)
    commands.add_parser("study", help="run the studies here; takes Snakemake's arguments")
    parser.parse_args()
