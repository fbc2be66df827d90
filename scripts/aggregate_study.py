"""Check a study's results against each other, and reduce them to its table."""

import json
from dataclasses import replace
from pathlib import Path

from stochsched.study.config.cells import cell_name
from stochsched.study.config.columns import Column
from stochsched.study.results import aggregate
from stochsched.study.results.checks import check_cell, check_closed_forms
from stochsched.study.results.summary import BUILT, CLOSED_FORM, summary_json
from stochsched.study.workflow.running import ScriptRun
from stochsched.study.workflow.store import load_in_groups
from stochsched.writing.csv_text import csv_text


def main(run: ScriptRun) -> None:
    settings, inputs = run.recipe.settings, run.recipe.inputs
    methods, files = settings["methods"], inputs.get("results", [])
    closed_forms = {}
    if path := inputs.get("closed_forms"):
        closed_forms = json.loads(Path(path).read_bytes())
    # The files stand shard by shard, each with all methods.
    streams = {
        name: load_in_groups(files[k :: len(methods)], aggregate.FIELDS, settings["samples"])
        for k, name in enumerate(methods)
    }
    summaries = []
    with run.output("rows") as file:
        file.write(csv_text([aggregate.VALUE_COLUMNS]).encode())
        for cell, given in zip(settings["cells"], settings["given"], strict=True):
            known = closed_forms.get(cell_name(cell), {})
            costs = {name: known[use] for name, use in methods.items() if use in known}
            if cell in settings["built"]:
                route = BUILT
                results = {name: next(streams[name]) for name in methods}
                check_closed_forms(cell, results, costs)
            else:
                route = CLOSED_FORM
                results = aggregate.from_closed_form(costs, settings["samples"])
            for point, names in settings["sweep"]:
                own = {name: results[scored] for name, scored in names.items()}
                check_cell(cell | point, own, settings["orderings"])
                own = aggregate.with_baseline(own, settings["baseline"])
                rows = aggregate.value_rows(settings["study"], cell | point, own)
                file.write(csv_text(rows).encode())
                summary = aggregate.summarise(cell | point, own, given)
                summaries.append(replace(summary, route=route) if known else summary)
    columns = [Column(*column) for column in settings["columns"]]
    run.write("summary", summary_json(summaries))
    run.write("table", csv_text(aggregate.table_rows(summaries, columns)))
