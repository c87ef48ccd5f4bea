"""What all figures share: a palette safe for colour-blind readers, and atomic saving."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from fairk.reports.files import replacing

# Okabe and Ito's colours. Each series also has a marker of its own.
COLOURS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
    "#666666",
)
BLUE, ORANGE, GREEN, RED, *_, GREY = COLOURS
MARKERS = "osD^vPX"

_STYLE: Any = {
    "font.size": 9.5,
    "axes.titlesize": 10.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "savefig.dpi": 150,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    # Users' column names are text, even with a $ in them.
    "text.parse_math": False,
}


@contextmanager
def drawing(size: tuple[float, float], *paths: Path) -> Iterator[Figure]:
    """A figure that is saved to each path when the block ends."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(size, layout="constrained")
        yield figure
        for path in paths:
            with replacing(path) as draft:
                figure.savefig(draft)


def plain_log_ticks(*axes: Axis) -> None:
    """Matplotlib labels a log axis in mathtext, which is switched off here."""
    for axis in axes:
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter("")


def shared_legend(figure: Figure, columns: int) -> None:
    """One legend below all panels, with each label once."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    figure.legend(list(entries.values()), list(entries), loc="outside lower center", ncols=columns)
