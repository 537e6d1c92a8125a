"""The look that all pictures share. Nothing here touches pyplot or its global state."""

import io
import math
import warnings
from typing import Any

from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

INK, GREY, FAINT = "#1f2933", "#7b8794", "#e4e7eb"
BLUE, RED, AMBER, GREEN = "#1668b4", "#cf2e2e", "#d98a00", "#1b8a5a"
SERIES = (BLUE, AMBER, GREEN, "#8e4bb5", "#17a2b8", "#a0522d", "#e0559a", "#5c6b1f")
HEAT = LinearSegmentedColormap.from_list("heat", ["#fbe6b8", "#ee8a3c", "#7a1420"])
_LONGEST_LABEL = 40
_WHOLE_TICKS_FROM = 100  # an axis with this range has no tick between whole numbers


class Picture(Figure):
    """A Matplotlib figure that a notebook shows even if pyplot was never imported."""

    def png(self) -> bytes:
        stream = io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")  # a name in any script
            self.savefig(stream, format="png", dpi=150, metadata={"Software": None})
        return stream.getvalue()

    _repr_png_ = png


def panels(rows: int, columns: int, height: float, **options: Any) -> tuple[Picture, list[Any]]:
    """A picture as wide as a report's page, and its axes row by row. `options` go to Matplotlib's `subplots`."""
    picture = Picture(figsize=(10, height), layout="constrained")
    grid: Any = picture.subplots(rows, columns, squeeze=False, **options)
    for axes in grid.flat:
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[:].set_color(GREY)
        axes.tick_params(color=GREY, labelcolor=INK, labelsize=9)
        axes.grid(color=FAINT, linewidth=0.7)
        axes.set_axisbelow(True)
    return picture, list(grid.flat)


def literal(text: object) -> str:
    """A user's text as a label: never a formula, never hidden from a legend, and not too long."""
    label = " ".join(str(text).split())
    label = label if len(label) <= _LONGEST_LABEL else f"{label[: _LONGEST_LABEL - 1]}…"
    return (" " if label.startswith("_") else "") + label.replace("$", r"\$")


def titled(axes: Any, title: str, x_label: str = "", y_label: str = "") -> None:
    axes.set_title(title, loc="left", fontsize=10.5, fontweight="bold", color=INK)
    axes.set_xlabel(x_label, fontsize=9, color=INK)
    axes.set_ylabel(y_label, fontsize=9, color=INK)


def plain_scale(axes: Any) -> None:
    """Write the y values in full. A panel of zeros gets a range from 0 to 1, not one of rounding errors."""
    if not any(abs(value) > 1e-9 for value in axes.dataLim.intervaly):
        axes.set(ylim=(-0.05, 1), yticks=[0, 1])
    axes.ticklabel_format(axis="y", useOffset=False, style="plain")
    low, high = axes.get_ylim()
    if high - low > _WHOLE_TICKS_FROM:
        axes.yaxis.set_major_formatter("{x:,.0f}")


def legend_below(picture: Picture, axes: Any) -> None:
    """One legend under the picture, of all that is labelled in these axes."""
    handles, labels = axes.get_legend_handles_labels()
    if handles:
        rows = math.ceil(len(labels) / max(110 // (max(map(len, labels)) + 8), 1))
        columns = math.ceil(len(labels) / rows)
        picture.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False, fontsize=9)
