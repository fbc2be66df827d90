"""Drawing one instance of a family, for a study and for `generate` alike."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from stochsched.model.families import with_weights
from stochsched.model.instance import Instance
from stochsched.study.config.cells import Cell
from stochsched.study.results.seeds import seed_for


def draw(
    family: Callable[..., Instance],
    parameters: Cell,
    seed: int,
    sample: int,
    weights: Mapping[str, Any] | None = None,
    replication: Cell | None = None,
) -> Instance:
    """Draw the instance that has this name. A law of `weights` replaces the family's own.

    Its salt turns the root `seed` into that of the simulations on it.
    """
    name = seed, family.__name__, {**parameters, **(replication or {})}, sample
    instance = family(np.random.default_rng(seed_for(*name, "instance")), **parameters)
    if weights:
        rng = np.random.default_rng(seed_for(*name, "weights"))
        instance = with_weights(rng, instance, **weights)
    salt = seed_for(*name, "simulation") ^ seed
    return replace(instance, about=instance.about._replace(salt=salt))
