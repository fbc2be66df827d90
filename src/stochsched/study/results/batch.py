"""A shard's instances and their results, as the jobs of the workflow store them."""

import json
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from stochsched.model.instance import Instance
from stochsched.model.scipy_laws import described, named_law
from stochsched.model.times import Times


@dataclass(frozen=True)
class Drawn:
    """One instance of a study.

    `seed` drives every simulation on it, so that all policies meet the same random times.

    `history` is the number of past runs of each pair, for a policy that plans from estimates.
    """

    name: str
    sample: int
    seed: int
    instance: Instance
    history: int = 0

    def record(self) -> dict[str, Any]:
        """Flatten it to arrays and numbers, for the store."""
        instance = self.instance
        own: dict[str, Any] = {"name": self.name, "sample": self.sample, "seed": self.seed}
        own |= {"weights": instance.weights, "machines": instance.machines, "history": self.history}
        own["dates"] = instance.given_dates if instance.dated else np.zeros((0, 0))
        own["laws"] = json.dumps(described(instance.times.scipy))
        return own | instance.times.arrays()

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "Drawn":
        """Rebuild it from the store."""
        # Earlier releases stored fewer fields.
        arrays = {each.name: record[each.name] for each in fields(Times) if each.name in record}
        laws = json.loads(str(record.get("laws", "[]")))
        times = Times(**arrays, scipy=tuple(named_law(x["name"], x["parameters"]) for x in laws))
        dates = record["dates"] if record["dates"].size else None
        instance = Instance(times, record["weights"], int(record["machines"]), dates)
        sample, seed = int(record["sample"]), int(record["seed"])
        history = int(record.get("history", 0))
        return cls(str(record["name"]), sample, seed, instance, history)


def as_shown(record: dict[str, Any], instance: Instance) -> dict[str, Any]:
    """Put the first release date back in a result's value, and add its flow time."""
    if "value" not in record:
        return record
    value = record["value"]
    shown = {"value": value + instance.before_origin, "flow": value - instance.before_arrival}
    return record | shown | {"dated": instance.dated}
