"""Put all tables, figures and verdicts in one HTML file."""

from stochsched.jobs.running import Run, run_job
from stochsched.reporting.study_report import section, study_report
from stochsched.study.sheet import Sheet
from stochsched.study.summary import load_summary
from stochsched.study.verdicts import load_judgements


def main(run: Run) -> None:
    inputs, settings = run.recipe.inputs, run.recipe.settings
    judgements = load_judgements(inputs["verdicts"])
    sections = [
        section(s, load_summary(inputs["summaries"][s.name]), inputs["files"][s.name], judgements)
        for s in map(Sheet.from_json, settings["sheets"])
    ]
    run.write("report", study_report(sections, settings["config"], settings["versions"]))


run_job(main)
