"""Set a study's table in LaTeX."""

from stochsched.jobs.running import Run, run_job
from stochsched.reporting.layout import caption, lay_out
from stochsched.reporting.templates import render_latex
from stochsched.study.sheet import Sheet
from stochsched.study.summary import load_summary


def main(run: Run) -> None:
    sheet = Sheet.from_json(run.recipe.settings["sheet"])
    cells = load_summary(run.recipe.inputs["summary"])
    values = {"sheet": sheet, "table": lay_out(sheet, cells), "caption": caption(sheet, cells)}
    run.write("latex", render_latex("table.tex.j2", **values))


run_job(main)
