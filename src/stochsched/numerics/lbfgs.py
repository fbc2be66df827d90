"""Minimising a smooth convex function of variables that may not be negative.

scipy's L-BFGS-B does this too, but through the BLAS, so its last bits depend on the processor. A
search that stops after a fixed number of steps turns them into another result. This one takes the
same path everywhere.

It is the limited-memory BFGS method (Nocedal and Wright, Numerical Optimization, section 7.2) on
the variables that are free to move, with each step projected back onto x ≥ 0.
"""

from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from stochsched.numerics.arrays import Bools, Floats
from stochsched.numerics.linear import dot

# So many past steps shape the next one.
MEMORY = 10
# A step must gain this share of what its slope promises (Armijo's rule).
SUFFICIENT_GAIN = 1e-4
# A gain that is this small beside the value is rounding.
SETTLED = 1e-14

Function = Callable[[Floats], tuple[float, Floats]]


class CorrectionPair(NamedTuple):
    """The change that one step made in the variables (s) and in the gradient (y)."""

    x: Floats
    gradient: Floats


def minimise(function: Function, x: Floats, evaluations: int) -> Floats:
    """Return the lowest point found from `x`, within so many further `evaluations`.

    `function` gives the value and the gradient at a point.
    """
    value, gradient = function(x)
    steps = deque[CorrectionPair](maxlen=MEMORY)
    direction = _direction(gradient, (x > 0) | (gradient < 0), steps)
    length = 1.0
    for _ in range(evaluations):
        if -length * dot(gradient, direction) <= SETTLED * abs(value):
            break
        trial = np.maximum(x + length * direction, 0)
        trial_value, trial_gradient = function(trial)
        slope = dot(gradient, trial - x)
        if slope < 0 and trial_value <= value + SUFFICIENT_GAIN * slope:
            steps.append(CorrectionPair(trial - x, trial_gradient - gradient))
            x, value, gradient = trial, trial_value, trial_gradient
            direction = _direction(gradient, (x > 0) | (gradient < 0), steps)
            length = 1.0
        else:
            length *= _shortening(slope, trial_value - value)
    return x


def _direction(gradient: Floats, free: Bools, steps: Sequence[CorrectionPair]) -> Floats:
    """Return the quasi-Newton step in the `free` variables, by the two-loop recursion."""
    moving = np.flatnonzero(free)
    step = -gradient[moving]
    scale = None
    corrections = []
    for past in reversed(steps):
        s, y = past.x[moving], past.gradient[moving]
        curvature = dot(s, y)
        square = dot(y, y)
        if curvature > SETTLED * square:
            scale = scale or curvature / square
            weight = dot(s, step) / curvature
            step -= weight * y
            corrections.append((s, y, curvature, weight))
    # With no curvature known, the step has length 1.
    step *= scale or 1 / max(np.sqrt(dot(step, step)), 1e-300)
    for s, y, curvature, weight in reversed(corrections):
        step += (weight - dot(y, step) / curvature) * s
    direction = np.zeros(len(gradient))
    direction[moving] = step
    return direction


def _shortening(slope: float, rise: float) -> float:
    """Return the fraction of a failed step to try next, from 0.1 to 0.5.

    It aims at the lowest point of the parabola that starts with `slope`, and has risen by `rise` at
    the end of the step.
    """
    if slope >= 0 or not rise < np.inf:
        return 0.1
    return min(max(slope / (2 * (slope - rise)), 0.1), 0.5)
