"""Search for the instance of one size on which a policy is furthest from the optimum."""

import json

from stochsched.bounds.registry import load_bound
from stochsched.evaluation.plan import Plan
from stochsched.evaluation.sampling import Sampling
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats
from stochsched.policies.applying import apply_policy
from stochsched.policies.registry import load_policy
from stochsched.study.config.cells import cell_name
from stochsched.study.results import worst_case
from stochsched.study.results.seeds import seed_for
from stochsched.study.workflow.running import ScriptRun
from stochsched.writing.csv_text import csv_text


def main(run: ScriptRun) -> None:
    settings = run.recipe.settings
    policy = load_policy(settings["use"])
    relaxation = load_bound(settings["rounds"]) if settings["rounds"] else None
    cell = settings["cell"]
    machines, jobs = cell["machines"], cell["jobs"]
    rows = 1 if settings["identical"] else machines
    shape = worst_case.Shape(machines, rows, jobs, cell.get("delta"))
    seed = seed_for(settings["seed"], "search", cell, 0, "instance")
    sampling = Sampling(seed, settings["runs"])

    def plan(instance: Instance) -> Plan:
        share = starts = None
        if relaxation:
            bound = relaxation.compute(instance, step=settings["step"], solver=settings["solver"])
            share, starts = bound.share, bound.starts
        return apply_policy(policy, instance, sampling, settings["options"], share, starts)

    name = cell_name(cell)
    ratio = worst_case.ratio_to_optimum(plan, sampling, shape)

    def guarded(table: Floats) -> float:
        with run.on(name):
            return ratio(table)

    table = worst_case.worst_table(
        guarded, rows, jobs, settings["evaluations"], seed, settings["release"]
    )
    instance = shape.instance(table)
    run.write("table", csv_text(worst_case.file_rows(instance, shape)))
    run.write("timelines", json.dumps(worst_case.timelines(instance, plan(instance))))
