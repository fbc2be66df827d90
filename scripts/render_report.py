"""Put all tables, figures and verdicts in one HTML file."""

from stochsched.paper.claims import Trial
from stochsched.paper.verdicts import Judgement
from stochsched.reporting.study_report import study_report
from stochsched.study.evidence import load_outcomes
from stochsched.workflow.csv_text import read_records
from stochsched.workflow.running import Run


def main(run: Run) -> None:
    inputs, settings = run.recipe.inputs, run.recipe.settings
    page = study_report(
        load_outcomes(settings["sheets"], inputs["summaries"]),
        list(zip(inputs["tables"], inputs["latex"], inputs["figures"], strict=True)),
        read_records(Judgement, inputs["verdicts"]),
        read_records(Trial, inputs["observations"]),
        settings["config"],
        settings["versions"],
    )
    run.write("report", page)
