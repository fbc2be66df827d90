"""Draw one shard of a study's instances."""

import numpy as np

from stochsched.config.cells import instance_name
from stochsched.config.family import load_family
from stochsched.model.families import with_weights
from stochsched.study.batch import Drawn
from stochsched.study.seeds import seed_for
from stochsched.workflow.running import Run
from stochsched.workflow.store import save_records


def main(run: Run) -> None:
    settings = run.recipe.settings
    family = load_family(settings["family"])
    records = []
    for cell, first, stop in settings["cells"]:
        for sample in range(first, stop):
            name, key = (
                instance_name(cell, sample),
                (settings["seed"], family.__name__, cell, sample),
            )
            with run.on(name):
                instance = family(np.random.default_rng(seed_for(*key, "instance")), **cell)
                if law := settings["weights"]:
                    rng = np.random.default_rng(seed_for(*key, "weights"))
                    instance = with_weights(rng, instance, **law)
            records.append(Drawn(name, sample, seed_for(*key, "simulation"), instance).record())
    with run.output("instances") as file:
        save_records(file, records)
