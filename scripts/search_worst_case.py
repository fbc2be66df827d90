"""Search for the instance of one size on which a policy is furthest from the optimum."""

import json
from collections.abc import Callable
from importlib import import_module
from typing import Any

from stochsched.bounds.bound import Bound
from stochsched.bounds.step import step_for
from stochsched.evaluation.plan import Plan
from stochsched.evaluation.sampling import Sampling
from stochsched.model.estimate import Estimate
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats
from stochsched.policies.registry import load_policy
from stochsched.study.config.cells import cell_name
from stochsched.study.results import worst_case
from stochsched.study.results.seeds import seed_for
from stochsched.study.workflow.running import Run
from stochsched.writing.csv_text import csv_text


def main(run: Run) -> None:
    settings = run.recipe.settings
    cell, policy = settings["cell"], load_policy(settings["use"])
    machines, jobs = cell["machines"], cell["jobs"]
    rows = 1 if settings["identical"] else machines
    seed = seed_for(settings["seed"], "search", cell, 0, "instance")
    sampling, relax = Sampling(seed, settings["runs"]), _relaxation(settings)

    def plan(instance: Instance) -> Plan:
        bound = relax(instance)
        return policy.plan(instance, **policy.inputs(bound.share, sampling, bound.starts) | options)

    def guarded(table: Floats) -> float:
        with run.on(name):
            return ratio(table)

    name, options = cell_name(cell), settings["options"]
    ratio = worst_case.ratio_to_optimum(plan, sampling, machines, rows, jobs)
    table = worst_case.worst_table(
        guarded, rows, jobs, settings["evaluations"], seed, settings["release"]
    )
    instance = worst_case.as_instance(table, machines, rows)
    run.write("table", csv_text(worst_case.table_rows(instance)))
    run.write("portrait", json.dumps(worst_case.portrait(instance, plan(instance))))


def _relaxation(settings: dict[str, Any]) -> Callable[[Instance], Bound]:
    if not (use := settings["rounds"]):
        return lambda instance: Bound(Estimate(0.0))
    bound, step = getattr(import_module(f"stochsched.bounds.{use}"), use), settings["step"]
    if use != "lp":
        return bound
    return lambda instance: bound(instance, step_for(instance, step), settings["solver"])
