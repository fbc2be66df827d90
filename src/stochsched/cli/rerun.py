"""`stochsched rerun`: one instance of one job, alone."""

import os
from argparse import Namespace

from stochsched.errors import InputError
from stochsched.study.workflow.launch import launch
from stochsched.study.workflow.recipe import Recipe

_RULES = ("solve_lp", "compute_bound", "evaluate_policy")


def run_alone(options: Namespace) -> int:
    """Run a recipe on one instance and print its value. Return the exit status."""
    try:
        recipe = Recipe.read(options.recipe)
    except (OSError, ValueError, TypeError):
        raise InputError(
            f"{options.recipe}: this is no recipe; give a file under results/recipes, "
            "from the folder that holds results."
        ) from None
    if recipe.rule not in _RULES:
        raise InputError(f"{options.recipe}: only a job of {', '.join(_RULES)} runs by instance.")
    for path in filter(None, recipe.inputs.values()):
        if not os.path.exists(path):
            raise InputError(f"{path}: the job needs this file; run the study first.")
    return 0 if launch(options.recipe, 0, only=options.instance) else 1
