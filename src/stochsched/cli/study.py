"""`stochsched study`: the workflow, from any folder."""

import os
import sys
from pathlib import Path

from stochsched.locations import WORKFLOW
from stochsched.study.config.syntax import check_syntax


def run_study(arguments: list[str]) -> None:
    """Replace this process by Snakemake, so that signals and the exit status are its own."""
    shipped = [_shipped(word) for word in arguments]
    for word in (word.removeprefix("--configfile=") for word in shipped):
        if word.endswith((".yaml", ".yml")) and os.path.isfile(word):
            check_syntax(Path(word))
    snakemake = [sys.executable, "-m", "snakemake", "--snakefile", str(WORKFLOW / "Snakefile")]
    os.execv(sys.executable, [*snakemake, *shipped])


def _shipped(word: str) -> str:
    """Point a path under config/ or profiles/ to the shipped file, unless it exists here."""
    flag, equals, path = word.partition("=") if word.startswith("--") else ("", "", word)
    ours = path.startswith(("config/", "profiles/")) and (WORKFLOW / path).exists()
    return f"{flag}{equals}{WORKFLOW / path}" if ours and not os.path.exists(path) else word
