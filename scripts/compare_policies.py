"""Give the ratio of each pair of methods that a study compares, with its interval."""

from stochsched.study.results.summary import load_summary
from stochsched.study.workflow.running import ScriptRun
from stochsched.writing.csv_text import csv_text


def main(run: ScriptRun) -> None:
    cells = load_summary(run.recipe.inputs["summary"])
    rows: list[list[object]] = [[*cells[0].cell, "policy", "other", "ratio", "low", "high"]]
    for cell in cells:
        for policy, other in run.recipe.settings["pairs"]:
            rows.append([*cell.cell.values(), policy, other, *cell.average(f"{policy}/{other}")])
    run.write("table", csv_text(rows))
