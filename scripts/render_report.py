"""Put all tables, figures and verdicts in one HTML file."""

from stochsched.files.csv_text import read_records
from stochsched.jobs.running import Run, run_job
from stochsched.reporting.study_report import study_report
from stochsched.study.claims import Trial
from stochsched.study.evidence import load_outcomes
from stochsched.study.verdicts import Judgement


def main(run: Run) -> None:
    inputs, settings = run.recipe.inputs, run.recipe.settings
    page = study_report(
        load_outcomes(settings["sheets"], inputs["summaries"]),
        inputs["files"],
        read_records(Judgement, inputs["verdicts"]),
        read_records(Trial, inputs["observations"]),
        settings["config"],
        settings["versions"],
    )
    run.write("report", page)


run_job(main)
