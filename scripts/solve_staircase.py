"""Find the levels of each staircase of a study, and its costs by their closed forms."""

import json

from stochsched.model.staircase import CLOSED_FORMS, worst_staircase
from stochsched.study.config.cells import cell_name
from stochsched.study.workflow.running import ScriptRun
from stochsched.writing.csv_text import csv_text


def main(run: ScriptRun) -> None:
    rows: list[list[object]] = [["machines", "delta", "reach", "size"]]
    costs = {}
    for cell in run.recipe.settings["cells"]:
        with run.on(cell_name(cell)):
            stairs = worst_staircase(**cell)
        for reach, size in zip(stairs.reach, stairs.size, strict=True):
            rows.append([cell["machines"], cell["delta"], reach, size])
        costs[cell_name(cell)] = {policy: cost(stairs) for policy, cost in CLOSED_FORMS.items()}
    run.write("levels", csv_text(rows))
    run.write("costs", json.dumps(costs))
