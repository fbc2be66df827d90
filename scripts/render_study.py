"""Set a study's table in LaTeX, and plot it."""

import json
from pathlib import Path

from stochsched.study.config.info import StudyInfo
from stochsched.study.report.latex import latex_table
from stochsched.study.report.study_figure import study_figure
from stochsched.study.report.worst_case_figure import worst_case_figure, worst_of
from stochsched.study.results.summary import load_summary
from stochsched.study.workflow.running import ScriptRun


def main(run: ScriptRun) -> None:
    info = StudyInfo.from_json(run.recipe.settings["info"])
    cells = load_summary(run.recipe.inputs["summary"])
    run.write("latex", latex_table(info, cells))
    if info.search:
        path = Path(run.recipe.inputs["timelines"][worst_of(info, cells)])
        figure = worst_case_figure(info, json.loads(path.read_bytes()))
    else:
        figure = study_figure(info, cells)
    run.write("figure", figure.svg.decode())
    with run.output("pdf") as file:
        file.write(figure.pdf)
