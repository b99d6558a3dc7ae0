"""A chart as a PDF, SVG or PNG file for one column of a journal. Importing this loads Matplotlib."""

import io
import math
import re
import textwrap
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from enor.plots.chart import MAGNIFIED, Axis, Chart, Layer, Plot
from enor.plots.style import ENOR, Look, in_words
from enor.support.arrays import Array

# In inches. The height grows with the words, so that all plots are about as high.
_WIDTH = 85 / 25.4
_PLOT_HEIGHT, _STACKED_HEIGHT, _X_AXIS_HEIGHT = 1.75, 0.85, 0.4
_LINE_HEIGHT, _UPRIGHT_LETTER_HEIGHT = 0.14, 0.06
_POINTS = 0.55  # for one pixel of the page
_TITLE_LETTERS, _LEGEND_LETTERS = 46, 62  # in one line
_LEGEND_MARK_LETTERS = 7  # the room of an entry's mark
_MOST_UPRIGHT_TICKS, _MOST_LEVEL_TICKS = 32, 7
_MOST_TURNS, _DENSE_WIDTH = 100, 0.7
_RAISED = str.maketrans("−-0123456789", "⁻⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MARKERS = {"dot": "o", "ring": "o", "cross": "x"}
_STYLE = {
    "font.size": 7,
    "axes.titlesize": 8,
    "axes.labelsize": 8,
    "axes.linewidth": 0.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.limits": (-3, 5),
    "axes.formatter.offset_threshold": 5,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.4,
    "xtick.major.width": 0.5,
    "ytick.major.width": 0.5,
    "savefig.dpi": 600,
    "text.parse_math": False,
    # Words stay text, in a font that journals accept.
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    # With this and no date, a chart always gives the same bytes.
    "svg.hashsalt": "enor",
}
_NO_DATE: dict[str, dict[str, Any]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}


def figure_file(chart: Chart, file_format: str) -> bytes:
    """Return the chart as "pdf", "svg" or "png". Its caption is left to the text of the paper."""
    content = io.BytesIO()
    with matplotlib.style.context(["default", _STYLE]):
        metadata = {"Title": chart.title} | _NO_DATE[file_format]
        _figure(chart).savefig(content, format=file_format, metadata=metadata)
    return content.getvalue()


def _figure(chart: Chart) -> Figure:
    title, looks = textwrap.wrap(chart.title, _TITLE_LETTERS), _legend_looks(chart)
    labels = [in_words(look.label) for look in looks]
    columns = _legend_columns(labels)
    lines = len(title) + math.ceil(len(labels) / columns) + (chart.magnification > 1)
    across = chart.plots[-1].x
    height = _PLOT_HEIGHT if len(chart.plots) == 1 else _STACKED_HEIGHT * len(chart.plots)
    height += _X_AXIS_HEIGHT + _LINE_HEIGHT * lines
    if across.upright_ticks:
        height += _UPRIGHT_LETTER_HEIGHT * max((len(text) for _, text in across.ticks), default=0)

    figure = Figure((_WIDTH, height), layout="constrained")
    stack = figure.subplots(len(chart.plots), sharex=True, squeeze=False)[:, 0]
    for axes, plot in zip(stack, chart.as_drawn().plots, strict=True):
        _draw_plot(axes, plot)
        axes.label_outer()
    figure.align_ylabels()
    figure.suptitle("\n".join(title), fontsize=8.5)
    if chart.magnification > 1:
        stack[0].set_title(MAGNIFIED.format(chart.magnification), fontsize=7, loc="right", pad=10)
    if labels:
        figure.legend(
            list(map(_legend_mark, looks)),
            labels,
            loc="outside lower center",
            ncols=columns,
            frameon=False,
            handlelength=1.7,
            handletextpad=0.5,
            columnspacing=1,
            borderpad=0,
        )
    return figure


def _legend_looks(chart: Chart) -> list[Look]:
    """Return the page's legend, with the upright lines that the page explains in its caption."""
    layers = [layer for plot in chart.plots for layer in plot.layers if len(layer.columns["x"])]
    uprights = [
        layer.look._replace(label=layer.name or layer.look.label, mark="dotted")
        for layer in layers
        if layer.kind == "uprights" and (layer.name or layer.look.label)
    ]
    looks = {look.label: look for look in (*chart.looks, *uprights)}
    inner, outer = (looks.get(look.label) for look in (ENOR.band_68, ENOR.band_95))
    if inner and outer:  # the one is seen over the other
        looks[inner.label] = inner._replace(alpha=1 - (1 - inner.alpha) * (1 - outer.alpha))
    return list(looks.values())


def _legend_columns(labels: list[str]) -> int:
    """Return the most columns that fit side by side."""
    for count in range(len(labels), 1, -1):
        widths = [max(map(len, column)) + _LEGEND_MARK_LETTERS for column in np.array_split(labels, count)]
        if sum(widths) <= _LEGEND_LETTERS:
            return count
    return 1


def _legend_mark(look: Look) -> Line2D | Patch:
    if look.mark == "band":
        return Patch(facecolor=look.colour, alpha=look.alpha)
    return Line2D([], [], **_stroke(look._replace(alpha=1)))


def _stroke(look: Look) -> dict[str, Any]:
    ink = {"color": look.colour, "alpha": look.alpha, "linewidth": _POINTS * look.width}
    if look.mark not in _MARKERS:
        return ink | {"linestyle": look.mark}
    return ink | {
        "linestyle": "none",
        "marker": _MARKERS[look.mark],
        "markersize": 3 * _POINTS * look.width,
        "markeredgewidth": 0 if look.mark == "dot" else 0.6 * _POINTS * look.width,
        "fillstyle": "full" if look.mark == "dot" else "none",
    }


def _draw_plot(axes: Axes, plot: Plot) -> None:
    axes.set(xscale="log" if plot.x.log else "linear", yscale="log" if plot.y.log else "linear")
    axes.set(xmargin=0.03 if plot.x.log else 0.01, ymargin=0.04)
    axes.set(xlabel=textwrap.fill(plot.x.label, _TITLE_LETTERS), ylabel=plot.y.label)
    for place, layer in enumerate(plot.layers):
        if len(layer.columns["x"]):
            _draw_layer(axes, layer, 2 + place / len(plot.layers))
    if plot.still:
        x = plot.layers[0].columns["x"]
        axes.set(xlim=(x.min(), x.max()), ylim=_still_heights(plot))
    elif plot.y.from_zero:
        axes.set_ylim(bottom=0)
    _set_ticks(axes.xaxis, plot.x)
    _set_ticks(axes.yaxis, plot.y)


def _still_heights(plot: Plot) -> tuple[float, float]:
    """Return the page's own, raised by up to a half to hold the band, since nobody can pan a figure."""
    first = plot.layers[0]
    bottom, top = first.columns["y"].min(), first.columns["y"].max()
    bands = [each.columns["high"] for each in plot.layers if each.role == "band" and first.kind != "image"]
    highest = max((np.nanmax(each, initial=top) for each in bands), default=top)
    return bottom, min(highest, top + (top - bottom) / 2)


def _draw_layer(axes: Axes, layer: Layer, zorder: float) -> None:
    look, data = layer.look, layer.columns
    fill: dict[str, Any] = {"facecolor": look.colour, "alpha": look.alpha, "linewidth": 0, "zorder": zorder}
    match layer.kind:
        case "line" | "points" | "readout" if not look.alpha:  # it only sets the axes
            axes.update_datalim(np.column_stack([data["x"], data["y"]]))
            axes.autoscale()
        case "line" | "points":
            if look.mark not in _MARKERS and _is_dense(data["y"]):
                look = look._replace(width=min(look.width, _DENSE_WIDTH))
            axes.plot(data["x"], data["y"], zorder=zorder, **_stroke(look))
        case "band":
            axes.fill_between(data["x"], data["y"], data["high"], **fill)
        case "uprights":
            for x in data["x"]:
                axes.axvline(x, zorder=zorder, **_stroke(look._replace(mark="dotted")))
        case "span":
            axes.axvspan(data["x"][0], data["end"][0], **fill)
        case "slabs":
            stretches = list(zip(data["x"], data["end"] - data["x"], strict=True))
            shades = [to_rgba(look.colour, shade) for shade in data["shade"]]
            heights = data["y"][0], data["top"][0] - data["y"][0]
            axes.broken_barh(stretches, heights, facecolors=shades, linewidth=0, zorder=zorder)
            axes.grid(False)
        case "image":
            _draw_image(axes, layer, zorder)


def _is_dense(y: Array) -> bool:
    """Tell whether a curve turns so often that a line of the usual width would hide all that is behind it."""
    steps = np.diff(y)
    return bool(np.isfinite(y).all() and np.count_nonzero(np.diff(np.sign(steps[steps != 0]))) > _MOST_TURNS)


def _draw_image(axes: Axes, layer: Layer, zorder: float) -> None:
    x, y, (low, high) = layer.columns["x"], layer.columns["y"], layer.limits
    # Each pixel is centred on its own coordinates.
    half_x, half_y = (np.ptp(each) / max(each.size - 1, 1) / 2 for each in (x, y))
    values = low + (high - low) * layer.columns["image"]
    picture = axes.imshow(
        values,
        cmap=ListedColormap(layer.palette),
        vmin=low,
        vmax=high,
        extent=(x[0] - half_x, x[-1] + half_x, y[0] - half_y, y[-1] + half_y),
        origin="lower",
        aspect="auto",
        interpolation="none",
        zorder=zorder,
    )
    key = axes.figure.colorbar(picture, ax=axes, label=layer.shade_label, pad=0.02)
    if low < (largest := np.nanmax(values)) < high:  # the palette may reach beyond what is possible
        key.ax.set_ylim(low, largest)


class _Numbers(ticker.ScalarFormatter):
    """Writes an axis's common factor as a power of ten, in plain text."""

    def get_offset(self) -> str:
        power = re.fullmatch(r"1e([−-]?\d+)", offset := super().get_offset())
        return f"×10{power[1].translate(_RAISED)}" if power else offset


def _set_ticks(drawn: Any, axis: Axis) -> None:
    if axis.log:
        drawn.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        drawn.set_minor_formatter(ticker.NullFormatter())
    else:
        drawn.set_major_formatter(_Numbers())
        drawn.set_major_locator(ticker.MaxNLocator(_MOST_LEVEL_TICKS - 1, steps=[1, 2, 5, 10]))
    if not axis.ticks:
        return
    most = _MOST_UPRIGHT_TICKS if axis.upright_ticks else _MOST_LEVEL_TICKS
    places, labels = zip(*axis.ticks[:: math.ceil(len(axis.ticks) / most)], strict=True)
    drawn.set_ticks(places, labels, rotation=90 if axis.upright_ticks else 0)
    drawn.set_minor_locator(ticker.NullLocator())
