"""`stochsched study`: the workflow, from any folder."""

import os
import sys
from pathlib import Path

from stochsched.config.syntax import check_syntax
from stochsched.locations import WORKFLOW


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
    for word in shipped:
        if word.endswith((".yaml", ".yml")) and os.path.isfile(word):
            check_syntax(Path(word))
    snakemake = [sys.executable, "-m", "snakemake", "--snakefile", str(WORKFLOW / "Snakefile")]
    os.execv(sys.executable, [*snakemake, *shipped])
