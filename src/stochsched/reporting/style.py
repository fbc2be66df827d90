"""The look that all figures share: one colour and marker a policy throughout."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

# Paul Tol's muted palette. The built-in policies have Okabe and Ito's; both are colour-blind-safe.
_SPARE = [("#332288", "X"), ("#999933", "p"), ("#882255", "h"), ("#44AA99", ">"), ("#AA4499", "d")]


def look(own: tuple[str, str] | int) -> dict[str, Any]:
    colour, marker = _SPARE[own % len(_SPARE)] if isinstance(own, int) else own
    return {"color": colour, "marker": marker}


@contextmanager
def styled() -> Iterator[None]:
    settings: Any = {
        "font.family": "STIXGeneral",
        "font.size": 10.5,
        "axes.titlesize": 10.5,
        "axes.titley": 1.0,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.linewidth": 0.6,
        "axes.formatter.useoffset": False,
        "axes.facecolor": "none",
        "figure.facecolor": "none",
        "figure.dpi": 72,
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


def legend(owner: Any, handles: list[Any], labels: list[str], **options: Any) -> None:
    """matplotlib would drop a label that starts with an underscore."""
    drawn = owner.legend(handles, ["label"] * len(labels), **options)
    for text, label in zip(drawn.get_texts(), labels, strict=True):
        text.set_text(label)


def svg(figure: Figure) -> bytes:
    """The same bytes for the same figure."""
    file, canvas = io.BytesIO(), FigureCanvasSVG(figure)
    # Left to savefig, the layout would cost a whole drawing more.
    ConstrainedLayoutEngine().execute(figure)
    figure.set_layout_engine("none")
    canvas.print_svg(file, metadata={"Date": None, "Creator": None})
    return file.getvalue()
