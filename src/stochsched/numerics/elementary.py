"""Exponentials and logarithms that give the same bits on every processor.

numpy and the C library choose their code by the processor, and round differently on each. These
functions use only +, −, × and ÷ in a fixed order, which IEEE 754 rounds in one way. Use them for
all that reaches the search for prices, where a last bit grows into another result.
"""

import math
from decimal import Context, Decimal

import numpy as np
from numpy.typing import ArrayLike

from stochsched.numerics.arrays import Floats
from stochsched.numerics.compiled import compiled, inner, lean

# log 2 in two parts. The first has few bits, so that its multiples are exact.
_DECIMAL = Context(prec=40)
_LOG2_HIGH = 11_629_080 / 2**24
_LOG2_LOW = float(_DECIMAL.subtract(_DECIMAL.ln(2), Decimal(_LOG2_HIGH)))
_LOG2 = _LOG2_HIGH + _LOG2_LOW
_ROOTS_OF_TWO = np.array([float(_DECIMAL.power(2, Decimal(k / 32))) for k in range(32)])
_POWERS_OF_TWO = np.ldexp(1.0, np.arange(-1022, 1024))
# Outside these arguments, the exponential counts as 0 or as infinite.
_LOWEST, _HIGHEST = -708.0, 709.7


@inner
def _expm1_near_zero(x: float) -> float:
    """Return exp(x) − 1 by Taylor's series, for |x| ≤ log(2)/64."""
    return x + x * x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * (1 / 720)))))


@inner
def _reduced(x: float) -> tuple[float, float]:
    """Return (power, rest) with exp(x) = power · exp(rest).

    `power` is a whole power of 2^(1/32), and `rest` is near 0.
    """
    steps = math.floor(x * (32 / _LOG2) + 0.5)
    rest = (x - steps * (_LOG2_HIGH / 32)) - steps * (_LOG2_LOW / 32)
    return _ROOTS_OF_TWO[steps & 31] * _POWERS_OF_TWO[(steps >> 5) + 1022], rest


@inner
def scalar_exp(x: float) -> float:
    """Return exp(x), within a kernel."""
    if x < _LOWEST:
        return 0.0
    if not x < _HIGHEST:
        return x * math.inf  # NaN stays NaN
    power, rest = _reduced(x)
    return power + power * _expm1_near_zero(rest)


@inner
def scalar_log(x: float) -> float:
    """Return log(x), within a kernel."""
    if x <= 0:
        return -math.inf if x == 0 else math.nan
    if not x < math.inf:
        return x
    fraction, exponent = math.frexp(x)
    if fraction < math.sqrt(0.5):
        fraction = 2 * fraction
        exponent = exponent - 1
    # log(fraction) = 2 artanh(s) = 2 (s + s³/3 + s⁵/5 + …), with |s| < 0.172.
    s = (fraction - 1) / (fraction + 1)
    series = 0.0
    for power in range(21, 1, -2):
        series = (series + 1 / power) * (s * s)
    return exponent * _LOG2_HIGH + (2 * s + (2 * s * series + exponent * _LOG2_LOW))


@lean
def _exp_of_each(values: Floats) -> None:
    for k in range(len(values)):
        values[k] = scalar_exp(values[k])


@lean
def _expm1_of_each(values: Floats) -> None:
    for k in range(len(values)):
        if abs(values[k]) < 1:
            power, rest = _reduced(values[k])
            values[k] = (power - 1) + power * _expm1_near_zero(rest)
        else:
            values[k] = scalar_exp(values[k]) - 1


@lean
def _log_of_each(values: Floats) -> None:
    for k in range(len(values)):
        values[k] = scalar_log(values[k])


def _applied(kernel: compiled, x: ArrayLike) -> Floats:
    """Return a copy of x after a kernel has changed it in place."""
    values = np.array(x, float, order="C")
    kernel(values.reshape(-1))
    return values


def exp(x: ArrayLike) -> Floats:
    """Return exp(x), as `np.exp` does, to a relative 3e-16."""
    return _applied(_exp_of_each, x)


def expm1(x: ArrayLike) -> Floats:
    """Return exp(x) − 1, as `np.expm1` does, to a relative 2e-14."""
    return _applied(_expm1_of_each, x)


def log(x: ArrayLike) -> Floats:
    """Return log(x), as `np.log` does, to a relative 5e-16."""
    return _applied(_log_of_each, x)


def log1p(x: ArrayLike) -> Floats:
    """Return log(1 + x), as `np.log1p` does, for finite x above −1."""
    rounded = np.add(x, 1.0)
    # The second term puts back what was lost in adding 1.
    return log(rounded) + (x - (rounded - 1)) / rounded


def geomspace(first: float, last: float, number: int) -> Floats:
    """Return a geometric sequence between two positive ends, as `np.geomspace` does."""
    return exp(np.linspace(log(first), log(last), number))
