"""Check a study's results against each other, and reduce them to its table."""

from stochsched.files.csv_text import csv_text
from stochsched.jobs.running import Run, run_job
from stochsched.study import aggregate
from stochsched.study.checks import check_cell
from stochsched.study.columns import Column
from stochsched.study.summary import summary_json


def main(run: Run) -> None:
    settings = run.recipe.settings
    by_cell = aggregate.results_by_cell(run.recipe.inputs["results"], settings["samples"])
    summaries = []
    with run.output("values") as file:
        file.write(csv_text([aggregate.VALUE_COLUMNS]).encode())
        for cell, printed, results in zip(
            settings["cells"], settings["printed"], by_cell, strict=True
        ):
            check_cell(cell, results, settings["orderings"])
            results = aggregate.with_baseline(results, settings["baseline"])
            file.write(csv_text(aggregate.value_rows(settings["study"], cell, results)).encode())
            summaries.append(aggregate.summarise(cell, results, printed))
    columns = [Column(*column) for column in settings["columns"]]
    run.write("summary", summary_json(summaries))
    run.write("table", csv_text(aggregate.table_rows(summaries, columns)))


run_job(main)
