"""Numbers as they are shown."""

import math
from decimal import ROUND_FLOOR, ROUND_HALF_UP, ROUND_UP, Context, Decimal

# A poor policy on hard numbers has a ratio with more digits than the default context.
_WIDE = Context(prec=200)


def rounded(value: float, decimals: int = 2) -> Decimal:
    """Round a number for display.

    Halves round up, as in print, also when binary noise puts them just below. Never "-0".
    """
    return Decimal(f"{value:.10f}").quantize(Decimal(10) ** -decimals, ROUND_HALF_UP, _WIDE) + 0


def rounded_down(value: float, decimals: int) -> Decimal:
    """Round a lower bound, so that it stays one."""
    return Decimal(value).quantize(Decimal(10) ** -decimals, ROUND_FLOOR, _WIDE)


def with_margin(value: float, margin: float, decimals: int) -> str:
    """Show "value ± margin" with only the digits that hold, and at most so many `decimals`.

    The margin is rounded up to one digit, or to two if the first is a 1. One that is mere rounding
    noise is left out.
    """
    if margin < 1e-7:
        return str(rounded(value, decimals))
    wide = Decimal(f"{margin:.6g}")
    unit = Decimal(1).scaleb(max((wide / 2).adjusted(), -decimals))
    shown = Decimal(f"{value:.10f}").quantize(unit, ROUND_HALF_UP, _WIDE) + 0
    return f"{shown:f}\N{NO-BREAK SPACE}±\N{NO-BREAK SPACE}{wide.quantize(unit, ROUND_UP, _WIDE):f}"


def signed(value: Decimal) -> str:
    """Show a number with its sign, unless it is 0."""
    return f"{value:+}".replace("-", "−") if value else str(abs(value))


def percent(fraction: float, decimals: int = 0) -> str:
    """Show a fraction in per cent."""
    return f"{rounded(100 * fraction, decimals)}\N{NO-BREAK SPACE}%"


def relative_change(fraction: float) -> str:
    """Show a change in per cent to two digits, however small it is."""
    if fraction == math.inf:
        return "from 0, or not a number"
    return f"{Decimal(f'{100 * fraction:.2g}'):f}\N{NO-BREAK SPACE}%"


def listing(words: list[str]) -> str:
    """Join words as in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def significant(value: float, digits: int) -> str:
    """Show a number to so many digits, without an exponent in the usual range."""
    if not 1e-4 <= abs(value) < 1e15:
        return f"{value:.{digits}g}"
    return f"{value:,.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"
