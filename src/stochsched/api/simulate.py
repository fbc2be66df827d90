"""`simulate`: what happens to every job in single runs."""

from typing import Any

import numpy as np
import pandas as pd

from stochsched.api.arguments import check_instance
from stochsched.api.planning import Planning, blamed_on
from stochsched.errors import InputError, TooLargeError, check_whole
from stochsched.evaluation.plan import Plan
from stochsched.evaluation.sampling import Sampling, drawn_times
from stochsched.model.instance import Instance
from stochsched.policies.naming import named
from stochsched.policies.registry import as_policy

MAX_ROWS = 20_000_000


def simulate(
    instance: Instance, policies: Any, *, runs: int, seed: int = 2017, rounds: Any = None
) -> pd.DataFrame:
    """Simulate runs, and return a DataFrame with the columns policy, run, job, machine, start, end.

    All policies meet the same draws, and each run is equally likely. In one run, a job is as lucky
    on one machine as on another. For an expected cost, `evaluate` is more precise.

    Args:
        instance: An Instance. An array is refused, as its rows could be jobs or machines.
        policies: One policy as `evaluate` takes it, a list of them, or a dict that names each.
        runs: The number of runs. More runs begin with the same ones.
        seed: The seed of the times, and of the policies' own random choices.
        rounds: The bound whose shares a policy gets if it takes `share`, as in `evaluate`.
    """
    check_instance("simulate", instance)
    check_whole("runs", runs, 1)
    check_whole("seed", seed, 0)
    chosen = named(policies, as_policy)
    if not chosen:
        raise InputError("there is no policy to simulate; give at least one.")
    if (rows := len(chosen) * runs * instance.jobs) > MAX_ROWS:
        raise TooLargeError(
            f"that would be {rows:,} rows, and the limit is {MAX_ROWS:,}; take fewer runs."
        )
    sampling = Sampling(instance.seed(seed), int(runs))
    planning = Planning(instance, sampling.seed, rounds)
    frames = []
    for name, spec in chosen.items():
        with blamed_on(name):
            frames.append(_runs(name, planning.plan(as_policy(spec)), sampling))
    return pd.concat(frames, ignore_index=True)


def _runs(name: str, plan: Plan, sampling: Sampling) -> pd.DataFrame:
    instance, choices = plan.instance, sampling.choices()
    blocks = sampling.uniforms(instance.jobs, 2**20 // instance.times.mean.size)
    runs = [plan.play(times, choices) for u in blocks for times in drawn_times(instance.times, u)]
    machine, start, end = (np.concatenate(column) for column in zip(*runs, strict=True))
    run, job = np.indices((sampling.runs, instance.jobs)).reshape(2, -1)
    shown = instance.clock.shown
    return pd.DataFrame(
        {
            "policy": name,
            "run": run,
            "job": job,
            "machine": machine,
            "start": shown(start),
            "end": shown(end),
        }
    )
