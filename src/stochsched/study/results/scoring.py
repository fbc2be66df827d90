"""One policy's result on one instance of a study."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from stochsched.evaluation.sampling import Sampling
from stochsched.numerics.arrays import Floats
from stochsched.policies.applying import apply_policy
from stochsched.policies.kinds import Policy
from stochsched.study.results.batch import Drawn

SPREAD_RUNS = 4000


def policy_record(
    policy: Policy, drawn: Drawn, relaxed: Mapping[str, Floats], settings: dict[str, Any]
) -> dict[str, Any]:
    """Return a policy's expected cost, and where asked the relative spread of one plain run.

    The spread says how far off the paper's printed value may be. One sample a cell will do.
    """
    sampling = Sampling(drawn.seed, settings["runs"], settings["plain"])
    share, starts = relaxed.get("share"), relaxed.get("starts")
    plan = apply_policy(policy, drawn.instance, sampling, settings["options"], share, starts)
    estimate = plan.evaluate(sampling)
    spread = np.nan
    if settings["spread"] and drawn.sample == 0:
        spread = plan.plain_runs(Sampling(drawn.seed, SPREAD_RUNS)).std() / estimate.value
    return vars(estimate) | {"spread": spread}
