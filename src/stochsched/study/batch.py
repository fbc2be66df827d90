"""A shard's instances and their results, as the jobs of the workflow store them."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

from stochsched.bounds.bound import Bound
from stochsched.files.store import load_records
from stochsched.instance import Instance
from stochsched.times import Times


@dataclass(frozen=True)
class Drawn:
    """`seed` drives every simulation on this instance, so that policies share their luck."""

    name: str
    sample: int
    seed: int
    instance: Instance

    def record(self) -> dict[str, Any]:
        instance = self.instance
        own = {"name": self.name, "sample": self.sample, "seed": self.seed}
        return (
            own
            | instance.times.arrays()
            | {"weights": instance.weights, "machines": instance.machines}
        )


def load_instances(path: Path | str) -> Iterator[Drawn]:
    for record in load_records(path):
        times = Times(**{entry.name: record[entry.name] for entry in fields(Times)})
        instance = Instance(times, record["weights"], int(record["machines"]))
        yield Drawn(str(record["name"]), int(record["sample"]), int(record["seed"]), instance)


def bound_record(bound: Bound) -> dict[str, Any]:
    record = asdict(bound.estimate) | {"tied": bound.unique is False}
    return record if bound.share is None else record | {"share": bound.share}
