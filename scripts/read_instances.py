"""Read one shard of a study's instances from tables: the user's, or those that a search found."""

from pathlib import Path

from stochsched.jobs.reading.job_table import read_table
from stochsched.jobs.reading.options import Options
from stochsched.study.config.cells import instance_name
from stochsched.study.results.batch import Drawn
from stochsched.study.results.seeds import seed_for
from stochsched.study.workflow.running import ScriptRun
from stochsched.study.workflow.store import save_records


def main(run: ScriptRun) -> None:
    settings, records = run.recipe.settings, []
    options = Options.of(**settings["options"])
    paths = run.recipe.inputs.get("found") or [cell["file"] for cell, _, _ in settings["cells"]]
    for path, (cell, sample, _) in zip(paths, settings["cells"], strict=True):
        table = read_table(Path(path), options)
        for sentence in [*table.read, *table.assumed]:
            print(f"{table.name}: {sentence}")
        seed = seed_for(settings["seed"], "files", cell, sample, "simulation")
        records.append(Drawn(instance_name(cell, sample), sample, seed, table.instance).record())
    with run.output("instances") as file:
        save_records(file, records)
