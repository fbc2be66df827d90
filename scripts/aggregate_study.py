"""Check a study's results against each other, and reduce them to its table."""

from stochsched.config.columns import Column
from stochsched.study import aggregate
from stochsched.study.checks import check_cell
from stochsched.study.summary import summary_json
from stochsched.workflow.csv_text import csv_text
from stochsched.workflow.running import Run
from stochsched.workflow.store import load_in_groups


def main(run: Run) -> None:
    settings, files = run.recipe.settings, run.recipe.inputs["results"]
    methods = settings["methods"]
    # The files stand shard by shard, each with all methods.
    streams = [
        load_in_groups(files[k :: len(methods)], aggregate.FIELDS, settings["samples"])
        for k in range(len(methods))
    ]
    summaries = []
    with run.output("rows") as file:
        file.write(csv_text([aggregate.VALUE_COLUMNS]).encode())
        for cell, given, *found in zip(settings["cells"], settings["given"], *streams, strict=True):
            results = dict(zip(methods, found, strict=True))
            check_cell(cell, results, settings["orderings"])
            results = aggregate.with_baseline(results, settings["baseline"])
            file.write(csv_text(aggregate.value_rows(settings["study"], cell, results)).encode())
            summaries.append(aggregate.summarise(cell, results, given))
    columns = [Column(*column) for column in settings["columns"]]
    run.write("summary", summary_json(summaries))
    run.write("table", csv_text(aggregate.table_rows(summaries, columns)))
