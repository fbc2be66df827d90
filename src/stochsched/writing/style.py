"""The look that all figures share: one colour and marker a policy throughout."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple, TypedDict

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text

from stochsched.writing.tex_math import has_formula, in_tex, set_as

if TYPE_CHECKING:
    from matplotlib.typing import RcKeyType

# Paul Tol's muted palette. The built-in policies have Okabe and Ito's; both are colour-blind-safe.
_SPARE = [("#332288", "X"), ("#999933", "p"), ("#882255", "h"), ("#44AA99", ">"), ("#AA4499", "d")]


class LineStyle(TypedDict, total=False):
    """The arguments of `Axes.plot` that we vary."""

    color: str
    marker: str
    markersize: float
    fillstyle: str
    linestyle: Any
    linewidth: float


def line_style(own: tuple[str, str] | int) -> LineStyle:
    """Return the style of a line, from a colour and a marker or from the number of a spare pair."""
    colour, marker = _SPARE[own % len(_SPARE)] if isinstance(own, int) else own
    return {"color": colour, "marker": marker}


@contextmanager
def styled() -> Iterator[None]:
    """Apply our matplotlib settings within the block."""
    settings: dict[RcKeyType, object] = {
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
        # Publishers refuse the default, Type 3 fonts.
        "pdf.fonttype": 42,
        "svg.hashsalt": "stochsched",
        # A $ in a user's label is text.
        "text.parse_math": False,
        "mathtext.fontset": "stix",
    }
    with matplotlib.rc_context(settings):
        yield


def legend(
    owner: Axes | Figure, handles: Sequence[Artist], labels: list[str], **options: Any
) -> None:
    """Add a legend that keeps every label. matplotlib drops those that start with an underscore."""
    drawn = owner.legend(handles, ["label"] * len(labels), **options)
    for text, label in zip(drawn.get_texts(), labels, strict=True):
        text.set_text(label)


class Drawing(NamedTuple):
    """A figure as SVG for the page, and as PDF for a paper."""

    svg: bytes
    pdf: bytes


def drawing(figure: Figure) -> Drawing:
    """Render a figure in both formats."""
    return Drawing(svg(figure), pdf(figure))


def svg(figure: Figure) -> bytes:
    """Render a figure as SVG. The same figure gives the same bytes."""
    file = io.BytesIO()
    canvas = FigureCanvasSVG(figure)
    _settle_layout(figure)
    canvas.print_svg(file, metadata={"Date": None, "Creator": None})
    return file.getvalue()


def pdf(figure: Figure) -> bytes:
    """Render a figure as PDF. The same figure gives the same bytes."""
    from matplotlib.backends.backend_pdf import FigureCanvasPdf  # a page alone does not need it

    file = io.BytesIO()
    canvas = FigureCanvasPdf(figure)
    _settle_layout(figure)
    canvas.print_pdf(file, metadata={"CreationDate": None, "Creator": None, "Producer": None})
    return file.getvalue()


def _settle_layout(figure: Figure) -> None:
    """Compute the layout once. Left to savefig, it would cost a whole drawing more."""
    if isinstance(figure.get_layout_engine(), ConstrainedLayoutEngine):
        _set_formulas(figure)
        ConstrainedLayoutEngine().execute(figure)
        figure.set_layout_engine("none")


def _set_formulas(figure: Figure) -> None:
    """Have each formula that a label asks for set as mathematics."""
    legends = [*figure.legends, *filter(None, (axes.get_legend() for axes in figure.axes))]
    texts = [*figure.texts, *(text for legend in legends for text in legend.get_texts())]
    for axes in figure.axes:
        texts += [child for child in axes.get_children() if isinstance(child, Text)]
        texts += [axes.xaxis.label, axes.yaxis.label]
    for text in texts:
        if has_formula(text.get_text()):
            text.set_text(set_as(text.get_text(), lambda words: words.replace("$", r"\$"), in_tex))
            text.set_parse_math(True)
