"""Draw one shard of a study's instances."""

from stochsched.study.config.cells import instance_name
from stochsched.study.config.family import load_family
from stochsched.study.results.batch import Drawn
from stochsched.study.results.drawing import draw
from stochsched.study.workflow.running import ScriptRun
from stochsched.study.workflow.store import save_records


def main(run: ScriptRun) -> None:
    settings = run.recipe.settings
    family, seed = load_family(settings["family"]), settings["seed"]
    records = []
    for cell, first, stop in settings["cells"]:
        # Cells that differ only in their history have the same instances. Replications do not.
        added = {name: cell[name] for name in settings["added"]}
        parameters = {name: value for name, value in cell.items() if name not in added}
        history = added.pop("history", 0)
        for sample in range(first, stop):
            name = instance_name(cell, sample)
            with run.on(name):
                instance = draw(family, parameters, seed, sample, settings["weights"], added)
                records.append(Drawn(name, sample, instance.seed(seed), instance, history).record())
    with run.output("instances") as file:
        save_records(file, records)
