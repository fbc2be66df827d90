"""The look that all figures share: one colour and marker a policy throughout."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure

# Okabe and Ito's colour-blind-safe palette, and Paul Tol's muted one for users' policies.
_BUILT_IN = {
    "greedy": ("#D55E00", "o"),
    "assign": ("#0072B2", "s"),
    "derandomized": ("#009E73", "^"),
    "wsept": ("#CC79A7", "D"),
    "local_search": ("#E69F00", "v"),
    "replan": ("#56B4E9", "P"),
    "list_scheduling": ("#661100", "<"),
    "optimum": ("#000000", "*"),
    "lp": ("#555555", "x"),
    "fluid": ("#999999", "+"),
}
_OTHERS = [("#332288", "X"), ("#999933", "p"), ("#882255", "h"), ("#44AA99", ">"), ("#AA4499", "d")]


def look(use: str, number: int = 0) -> dict[str, Any]:
    colour, marker = _BUILT_IN.get(use, _OTHERS[number % len(_OTHERS)])
    return {"color": colour, "marker": marker}


@contextmanager
def styled() -> Iterator[None]:
    settings: Any = {
        "font.family": "STIXGeneral",
        "font.size": 10.5,
        "axes.titlesize": 10.5,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.linewidth": 0.6,
        "axes.formatter.useoffset": False,
        "figure.labelsize": 11,
        "figure.constrained_layout.use": True,
        "legend.frameon": False,
        "legend.columnspacing": 1.2,
        "lines.linewidth": 1.2,
        "lines.markersize": 3.5,
        "svg.hashsalt": "stochsched",
        # A $ in a user's label is text.
        "text.parse_math": False,
    }
    with matplotlib.rc_context(settings):
        yield


def svg(figure: Figure) -> bytes:
    """The same bytes for the same figure."""
    file = io.BytesIO()
    figure.savefig(file, format="svg", transparent=True, metadata={"Date": None, "Creator": None})
    return file.getvalue()
