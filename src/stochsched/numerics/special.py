"""The normal and the gamma distribution function, with the same bits on every processor.

scipy's call the C library's `exp` and `log`; see `elementary.py`. Only its `erfcx` is used here,
which is a polynomial or a ratio of two for arguments from 0.

Φ is the standard normal distribution function, Γ the gamma function, and DLMF the NIST Digital
Library of Mathematical Functions.
"""

import math

import numpy as np

from stochsched.numerics.arrays import Floats
from stochsched.numerics.compiled import inner, lean
from stochsched.numerics.elementary import exp, expm1, log, log1p, scalar_exp, scalar_log

_ROOT_TWO_PI = math.sqrt(2 * math.pi)
# From this shape on, the series would need thousands of terms, and an expansion takes over.
_LARGE_SHAPE = 1e5


def _scaled_tail(x: Floats) -> Floats:
    """Return Φ(−|x|) exp(x²/2), which does not vanish far out."""
    # Imported here, as it would double the start-up of most workflow jobs.
    from scipy.special import erfcx

    return erfcx(abs(x) / math.sqrt(2)) / 2


def normal_cdf(x: Floats) -> Floats:
    """Return Φ(x), the chance that a standard normal number is at most x."""
    tail = _scaled_tail(x) * exp(-x * x / 2)
    return np.where(x < 0, tail, 1 - tail)


def normal_log_cdf(x: Floats) -> Floats:
    """Return log Φ(x), also where Φ(x) is too small to be stored."""
    scaled = _scaled_tail(x)
    return np.where(x < 0, log(scaled) - x * x / 2, log1p(-scaled * exp(-x * x / 2)))


def normal_quantile_of_log(log_chance: Floats) -> Floats:
    """Return the x with log Φ(x) = `log_chance`, which must be negative."""
    log_other_side = log(-expm1(log_chance))
    log_tail = np.minimum(log_chance, log_other_side)
    # Newton's method in the lower tail. It starts below the root and log Φ is concave, so it
    # never overshoots.
    x = -np.sqrt(-2 * log_tail)
    for _ in range(6):
        scaled = _scaled_tail(x)
        x = x - (log(scaled) - x * x / 2 - log_tail) * scaled * _ROOT_TWO_PI
    return np.where(log_chance < log_other_side, x, -x)


@inner
def gamma_factor(shape: float, x: float) -> float:
    """Return x^shape exp(−x) / Γ(shape), a factor of both tails of the gamma distribution."""
    # Stirling's series needs an argument from 10, and Γ(a + 1) = a Γ(a) gets it there.
    shifts = max(math.ceil(10 - shape), 0)
    shifted = shape + shifts
    scale = math.sqrt(shifted) / _ROOT_TWO_PI
    for k in range(shifts):
        scale *= (shape + k) / shifted
    stirling = 0.0
    for term in (-691 / 360360, 1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12):
        stirling = term + stirling / (shifted * shifted)
    ratio = x / shifted
    exponent = shape * scalar_log(ratio) - shifted * (ratio - 1)
    return scale * scalar_exp(exponent - stirling / shifted)


@inner
def gamma_series(shape: float, x: float) -> float:
    """Return the lower tail over `gamma_factor`, for x < shape + 1 (DLMF 8.7.1)."""
    term = total = 1 / shape
    n = 1
    while term > 1e-16 * total:
        term *= x / (shape + n)
        total += term
        n += 1
    return total


@inner
def gamma_excess(shape: float, x: float) -> float:
    """Return E[X − x | X > x] for a gamma number X of scale 1, and x ≥ shape + 1.

    This is Legendre's continued fraction (DLMF 8.9.2), summed from its far end.
    """
    deviations = (x - shape) / math.sqrt(shape)
    terms = 14 + 80 / x + min(6 * math.sqrt(shape), 500 / (deviations * deviations))
    tail = 0.0
    for n in range(int(terms), 0, -1):
        tail = n * (shape - n) / (x + 2 * n + 1 - shape + tail)
    return 1 + tail


@lean
def _fill_gamma_tails(shapes: Floats, points: Floats, lower: Floats, upper: Floats) -> None:
    """Write both tails at each point to `lower` and `upper`, but skip large shapes."""
    for k in range(len(points)):
        shape = shapes[k]
        x = points[k]
        if shape >= _LARGE_SHAPE:
            continue
        if x < shape + 1:
            lower[k] = min(gamma_factor(shape, x) * gamma_series(shape, x), 1.0)
            upper[k] = 1 - lower[k]
        else:
            upper[k] = gamma_factor(shape, x) / (x - shape + gamma_excess(shape, x))
            lower[k] = 1 - upper[k]


def gamma_tails(shape: Floats, x: Floats) -> tuple[Floats, Floats]:
    """Return P[X < x] and P[X ≥ x], for a gamma number X of scale 1 and a finite x."""
    shape, x = (np.array(each, float, order="C") for each in np.broadcast_arrays(shape, x))
    lower, upper = np.empty(x.shape), np.empty(x.shape)
    _fill_gamma_tails(shape.ravel(), x.ravel(), lower.ravel(), upper.ravel())
    large = shape >= _LARGE_SHAPE
    if large.any():
        lower[large], upper[large] = _nearly_normal_tails(shape[large], x[large])
    return lower, upper


def _nearly_normal_tails(shape: Floats, x: Floats) -> tuple[Floats, Floats]:
    """Return both tails for a large shape, by Temme's uniform expansion (DLMF 8.12).

    Only its first terms are used. Its η is `eta`.
    """
    # Both tails are 0 or 1 long before these limits.
    excess = np.clip((x - shape) / shape, -0.5, 0.5)
    eta = np.sign(excess) * np.sqrt(2 * np.maximum(excess - log1p(excess), 0))
    series = -1 / 3 + eta * (1 / 12 + eta * (-2 / 135 + eta / 864)) - (1 / 540 + eta / 288) / shape
    score = eta * np.sqrt(shape)
    skew = series * exp(-score * score / 2) / (_ROOT_TWO_PI * np.sqrt(shape))
    return normal_cdf(score) - skew, normal_cdf(-score) + skew
