"""Set a study's table in LaTeX, and plot it."""

from stochsched.config.sheet import Sheet
from stochsched.reporting.layout import caption, lay_out
from stochsched.reporting.study_figure import study_figure
from stochsched.reporting.templates import render_latex
from stochsched.study.summary import load_summary
from stochsched.workflow.running import Run


def main(run: Run) -> None:
    sheet = Sheet.from_json(run.recipe.settings["sheet"])
    cells = load_summary(run.recipe.inputs["summary"])
    values = {"sheet": sheet, "table": lay_out(sheet, cells), "caption": caption(sheet, cells)}
    run.write("latex", render_latex("table.tex.j2", **values))
    run.write("figure", study_figure(sheet, cells).decode())
