"""A shard's instances and their results, as the jobs of the workflow store them."""

from dataclasses import dataclass, fields
from typing import Any

from stochsched.bounds.bound import Bound
from stochsched.model.instance import Instance
from stochsched.model.times import Times


@dataclass(frozen=True)
class Drawn:
    """`seed` drives every simulation on this instance, so that policies share their luck."""

    name: str
    sample: int
    seed: int
    instance: Instance

    def record(self) -> dict[str, Any]:
        instance = self.instance
        own: dict[str, Any] = {"name": self.name, "sample": self.sample, "seed": self.seed}
        own |= {"weights": instance.weights, "machines": instance.machines}
        return own | instance.times.arrays()

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "Drawn":
        times = Times(**{entry.name: record[entry.name] for entry in fields(Times)})
        instance = Instance(times, record["weights"], int(record["machines"]))
        return cls(str(record["name"]), int(record["sample"]), int(record["seed"]), instance)


def bound_record(bound: Bound) -> dict[str, Any]:
    record = vars(bound.estimate) | {"tied": bound.unique is False}
    return record | {k: v for k in ("share", "prices") if (v := getattr(bound, k)) is not None}
