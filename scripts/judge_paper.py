"""Compare the results with what the paper prints and claims."""

from stochsched.files.csv_text import records_csv
from stochsched.jobs.running import Run, run_job
from stochsched.study.sheet import Sheet
from stochsched.study.summary import load_summary
from stochsched.study.verdicts import Judgement, judge


def main(run: Run) -> None:
    judgements = []
    for sheet in map(Sheet.from_json, run.recipe.settings["sheets"]):
        judgements += judge(sheet, load_summary(run.recipe.inputs["summaries"][sheet.name]))
    run.write("verdicts", records_csv(Judgement, judgements))


run_job(main)
