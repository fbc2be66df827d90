"""The loop over a shard's instances, shared by all bounds and policies."""

from collections.abc import Callable, Iterator
from itertools import repeat
from typing import Any

from stochsched.errors import InputError
from stochsched.study.results.batch import Drawn, as_shown
from stochsched.study.workflow.running import ScriptRun
from stochsched.study.workflow.store import StoredRecord, load_records, save_records


def for_each_instance(
    run: ScriptRun, work: Callable[[Drawn, StoredRecord], dict[str, Any]]
) -> None:
    """Store `work(instance, relaxed)` for each instance of the job's shard.

    `relaxed` is the instance's result in the job's relaxation, or empty if the job has none.
    """
    inputs = run.recipe.inputs
    relaxation: Iterator[StoredRecord] = repeat({})
    if inputs.get("relaxation"):
        relaxation = load_records(inputs["relaxation"], ["share", "prices", "starts"])
    records = []
    for drawn in map(Drawn.from_record, load_records(inputs["instances"])):
        relaxed = next(relaxation)
        if run.only in (None, drawn.name):
            with run.on(drawn.name):
                record = as_shown(work(drawn, relaxed), drawn.instance)
                record.setdefault("optimal", False)
                records.append(record)
    if run.only is None:
        with run.output("results") as file:
            save_records(file, records)
    elif records:
        print(f"{run.only}:", "{value!r} ({kind}, standard error {stderr:g})".format(**records[0]))
    else:
        raise InputError(f'this job has no instance "{run.only}"; its last is "{drawn.name}".')
