"""`stochsched study`: the workflow, from any folder."""

import os
import sys
from itertools import pairwise
from pathlib import Path

from stochsched.locations import SNAKEFILE, WORKFLOW
from stochsched.study.config.syntax import check_syntax


def run_study(arguments: list[str]) -> None:
    """Replace this process by Snakemake, so that signals and the exit status are its own."""
    shipped = [_shipped(word) for word in arguments]
    for word in (word.removeprefix("--configfile=") for word in shipped):
        if word.endswith((".yaml", ".yml")) and os.path.isfile(word):
            check_syntax(Path(word))
    theirs = os.path.isfile("Snakefile") and not os.path.samefile("Snakefile", SNAKEFILE)
    if theirs and not any(word.startswith(("-s", "--snakefile")) for word in arguments):
        print(
            "This folder's Snakefile is not used; --snakefile Snakefile uses it.", file=sys.stderr
        )
    # -P keeps the modules of the current folder from hiding those that Snakemake imports.
    snakemake = [
        sys.executable,
        "-P",
        "-m",
        "snakemake",
        "--snakefile",
        SNAKEFILE,
    ]
    os.execv(sys.executable, [*snakemake, *_profiles(shipped), *shipped])


def _profiles(arguments: list[str]) -> list[str]:
    """Return flags that keep our profile under the user's, where Snakemake would drop it."""
    words = [part for word in arguments for part in word.split("=", 1)]
    if any(
        pair in pairwise(words) for pair in [("--profile", "none"), ("--workflow-profile", "none")]
    ):
        return []
    has_own = any(map(os.path.exists, ["default", "profiles/default"]))
    if not has_own and {"-s", "--snakefile", "--workflow-profile"}.isdisjoint(words):
        return []
    # The flag would else replace the profile that the environment names.
    named = None if "--profile" in words else os.getenv("SNAKEMAKE_PROFILE")
    profiles = [WORKFLOW / "profiles/default", *([named] if named and named != "none" else [])]
    return [f"--profile={profile}" for profile in profiles]


def _shipped(word: str) -> str:
    """Point a path under config/ or profiles/ to the shipped file, unless it exists here."""
    flag, equals, path = word.partition("=") if word.startswith("--") else ("", "", word)
    ours = path.startswith(("config/", "profiles/")) and (WORKFLOW / path).exists()
    return f"{flag}{equals}{WORKFLOW / path}" if ours and not os.path.exists(path) else word
