"""Draw one shard of a study's instances."""

import numpy as np

from stochsched.files.store import save_records
from stochsched.jobs.running import Run, run_job
from stochsched.study.batch import Drawn
from stochsched.study.family import load_family
from stochsched.study.seeds import instance_name, seed_for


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
            records.append(Drawn(name, sample, seed_for(*key, "simulation"), instance).record())
    with run.output("instances") as file:
        save_records(file, records)


run_job(main)
