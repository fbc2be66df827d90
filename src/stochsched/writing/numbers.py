"""Numbers as they are shown."""

import math
from decimal import ROUND_HALF_UP, Context, Decimal

# A poor policy on hard numbers has a ratio with more digits than the default context.
_WIDE = Context(prec=200)


def rounded(value: float, decimals: int = 2) -> Decimal:
    """Round a number for display.

    Halves round up, as in print, also when binary noise puts them just below. Never "-0".
    """
    return Decimal(f"{value:.10f}").quantize(Decimal(10) ** -decimals, ROUND_HALF_UP, _WIDE) + 0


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
