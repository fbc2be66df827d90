"""List the columns of the studies' tables that differ from the reference."""

from pathlib import Path

from stochsched.locations import REFERENCE
from stochsched.study.results.changes import Change, changes_in
from stochsched.study.workflow.running import ScriptRun
from stochsched.writing.csv_text import records_csv


def main(run: ScriptRun) -> None:
    changes = []
    for table in map(Path, run.recipe.inputs["tables"]):
        if table.stem in run.recipe.settings["compared"]:
            changes += changes_in(table.stem, table, REFERENCE / table.name)
    run.write("changes", records_csv(Change, changes))
