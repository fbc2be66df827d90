"""Plot a study."""

from stochsched.jobs.running import Run, run_job
from stochsched.reporting.study_figure import study_figure
from stochsched.study.sheet import Sheet
from stochsched.study.summary import load_summary


def main(run: Run) -> None:
    sheet = Sheet.from_json(run.recipe.settings["sheet"])
    with run.output("figure") as file:
        file.write(study_figure(sheet, load_summary(run.recipe.inputs["summary"])))


run_job(main)
