"""Set a study's table in LaTeX, and plot it."""

import json
from pathlib import Path

from stochsched.study.config.sheet import Sheet
from stochsched.study.report.latex import latex_table
from stochsched.study.report.study_figure import study_figure
from stochsched.study.report.worst_case_figure import worst_case_figure, worst_of
from stochsched.study.results.summary import load_summary
from stochsched.study.workflow.running import ScriptRun


def main(run: ScriptRun) -> None:
    sheet = Sheet.from_json(run.recipe.settings["sheet"])
    cells = load_summary(run.recipe.inputs["summary"])
    run.write("latex", latex_table(sheet, cells))
    if sheet.search:
        portrait = Path(run.recipe.inputs["portraits"][worst_of(sheet, cells)])
        figure = worst_case_figure(sheet, json.loads(portrait.read_bytes()))
    else:
        figure = study_figure(sheet, cells)
    run.write("figure", figure.svg.decode())
    with run.output("pdf") as file:
        file.write(figure.pdf)
