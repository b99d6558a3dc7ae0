"""The few HoloViews layers from which every plot is made.

Setting options is slow, so each layer is a clone of a template that has them already.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
from bokeh.models import CustomJS, CustomJSHover, DataRange1d, HoverTool, NoOverlap, SaveTool

from enor.arrays import Array
from enor.plots.style import UNSEEN, Look

hv.Store.set_current_backend("bokeh")

NOTHING: Array = np.empty(0)
READOUT = "Readout"
Hook = Callable[[Any, Any], None]

_NUMBER_OR_DASH = "return Number.isFinite(value) ? Number(value.toPrecision(5)).toString() : '–'"
# On a touch screen a drag must scroll the page; the toolbar still offers zooming.
_FREE_THE_FINGER = "if (matchMedia('(pointer: coarse)').matches) cb_obj.toolbar.active_drag = null"


_MARKERS = {"dot": "circle", "ring": "circle", "cross": "x"}
_looks: dict[int, Look] = {}  # by the id of a template's options, which its clones share


def styled(element: Any, **options: Any) -> Any:
    return element.opts(show_legend=False, apply_ranges=False, **options)


def named(template: Any, look: Look) -> Any:
    _looks[template.id] = look
    return template


def look_of(layer: Any) -> Look | None:
    return _looks.get(layer.id)


def line(look: Look, x: Array = NOTHING, y: Array | None = None) -> hv.Curve:
    """Draw a curve or markers. With no `y` it is empty, so a live plot keeps its layers between frames."""
    return _template("points" if look.mark in _MARKERS else "line", look).clone(
        {"x": NOTHING, "y": NOTHING} if y is None else {"x": x, "y": y}
    )


def lines(look: Look, x: Array, rows: Array | None) -> hv.Curve:
    """Draw several lines over the same `x`, as one with gaps."""
    if rows is None:
        return line(look)
    gaps = np.full((len(rows), 1), np.nan)
    return line(look, np.tile(np.append(x, np.nan), len(rows)), np.hstack([rows, gaps]).ravel())


def whiskers(look: Look, x: Array, y: Array, error: Array) -> hv.Curve:
    ends = np.column_stack([y - error, y + error, np.full(len(x), np.nan)])
    return line(look._replace(label="", mark="solid", width=1.2), np.repeat(x, 3), ends.ravel())


def stairs(look: Look, edges: Array, heights: Array) -> hv.Curve:
    return line(look, np.repeat(edges, 2)[1:-1], np.repeat(heights, 2))


def band(look: Look, x: Array, low: Array | None, high: Array | None) -> hv.Area:
    data = dict.fromkeys(("x", "y", "high"), NOTHING) if low is None else {"x": x, "y": low, "high": high}
    return _template("band", look).clone(data)


def uprights(look: Look, x: Sequence[float]) -> hv.VLines:
    return _template("uprights", look).clone({"x": np.array(x, dtype=float)})


def span(look: Look, start: float, end: float) -> hv.VSpans:
    return _template("span", look).clone({"x": np.array([start]), "end": np.array([end])})


def image(x: Array, y: Array, values: Array, colours: str, limits: tuple[float, float]) -> hv.Image:
    """Draw `values` of shape (y, x), with `colours` between the `limits`."""
    bounds = (float(x[0]), float(y[0]), float(x[-1]), float(y[-1]))
    return _image_template(colours, limits).clone(
        values[::-1], bounds=bounds, xdensity=None, ydensity=None, id=_image_template(colours, limits).id
    )


@cache
def _image_template(colours: str, limits: tuple[float, float]) -> hv.Image:
    return styled(hv.Image(np.zeros((2, 2))), cmap=colours, clim=limits)


def readout(x_label: str, x: Array, y: Array, columns: dict[str, Array | None]) -> hv.Curve:
    """Return an invisible line through `y` that carries every value for one hover box."""
    if len(x) == 0:
        x = y = np.array([0.0, 0.1])  # empty axes need some range
    missing = np.full(len(x), np.nan)
    fields = {
        f"v{i}": missing if values is None or len(values) == 0 else values
        for i, values in enumerate(columns.values())
    }
    return _readout_template(x_label, tuple(columns)).clone({"x": x, "y": y} | fields)


def figure(
    layers: Sequence[Any], x_label: str, y_label: str, *, hooks: Sequence[Hook] = (), **options: Any
) -> hv.Overlay:
    """Put layers on axes that follow the data until the viewer zooms, and then stay as they are left."""
    return _figure_template(x_label, y_label, tuple(hooks), tuple(options.items())).clone(list(layers))


def corners(x: Sequence[float] | Array, y: Sequence[float] | Array) -> hv.Curve:
    """Return an invisible layer that spans these ranges."""
    return line(UNSEEN, np.array(x, dtype=float), np.array(y, dtype=float))


def held_by_first_layer(plot: Any, element: Any) -> None:
    """Let the first layer alone set the axes, so that they hold still while the others change."""
    plot.state.x_range.renderers = plot.state.y_range.renderers = plot.state.renderers[:1]


def aligned(plot: Any, element: Any) -> None:
    """Leave the same room on the left of each stacked plot, whatever its labels need."""
    plot.state.min_border_left = 72


def from_zero(plot: Any, element: Any) -> None:
    plot.state.y_range.start = 0


@cache
def _template(kind: str, look: Look) -> Any:
    return named(_empty_layer(kind, look), look)


def _empty_layer(kind: str, look: Look) -> Any:
    plain = {"datatype": ["dictionary"]}
    stroke = {"color": look.colour, "line_width": look.width, "alpha": look.alpha}
    fill = {"fill_color": look.colour, "fill_alpha": look.alpha, "line_alpha": 0}
    if kind == "line":
        return styled(hv.Curve([], "x", "y", **plain), line_dash=look.mark, **stroke)
    if kind == "points":
        marker = {"marker": _MARKERS[look.mark], "size": 4 * look.width, "line_width": look.width * 0.8}
        ink = {
            "color": look.colour,
            "line_alpha": look.alpha,
            "fill_alpha": look.alpha * (look.mark == "dot"),
        }
        return styled(hv.Scatter([], "x", "y", **plain), **marker, **ink)
    if kind == "band":
        return styled(hv.Area([], "x", ["y", "high"], **plain), **fill)
    if kind == "uprights":
        return styled(hv.VLines([], "x", **plain), line_dash="dotted", **stroke)
    return styled(hv.VSpans([], ["x", "end"], **plain), **fill)


@cache
def _readout_template(x_label: str, labels: tuple[str, ...]) -> hv.Curve:
    fields = [(f"v{i}", label) for i, label in enumerate(labels)]
    return styled(
        hv.Curve([], ("x", x_label), ["y", *fields], group=READOUT, datatype=["dictionary"]), alpha=0
    )


@cache
def _figure_template(
    x_label: str, y_label: str, hooks: tuple[Hook, ...], options: tuple[tuple[str, Any], ...]
) -> hv.Overlay:
    return styled(
        hv.Overlay([]), xlabel=x_label, ylabel=y_label, title="", responsive=True, show_grid=True,
        shared_axes=False, active_tools=["box_zoom"], toolbar="right", autohide_toolbar=True,
        hooks=[_finish, *hooks], **dict(options),
    )  # fmt: skip


def _finish(plot: Any, overlay: hv.Overlay) -> None:
    state = plot.state
    state.update(
        x_range=DataRange1d(range_padding=0.06 if plot.logx else 0.01), y_range=DataRange1d(range_padding=0.08),
        output_backend="canvas", min_border=4,
    )  # fmt: skip
    for axis in state.axis:
        axis.update(axis_label_standoff=2, major_label_standoff=2, major_tick_out=3)
    if state.xaxis[0].major_label_orientation == "horizontal":
        state.xaxis.major_label_policy = NoOverlap(min_distance=6)
    state.toolbar.logo = None
    # The cards save a picture with its title and legend, which this tool would leave out.
    state.toolbar.tools = [tool for tool in state.toolbar.tools if not isinstance(tool, SaveTool)]
    state.js_on_change("inner_width", CustomJS(code=_FREE_THE_FINGER))
    for layer, renderer in zip(overlay, state.renderers, strict=True):
        # HoloViews sends only the columns that it draws; hovering needs the others too.
        renderer.data_source.data.update(hover_columns(layer))
        if layer.group == READOUT:
            state.add_tools(_hover_tool(layer, renderer))


def hover_columns(layer: Any) -> dict[str, Array]:
    extra = layer.vdims[1:] if isinstance(layer, hv.Curve) else layer.vdims
    return {} if isinstance(layer, hv.Area | hv.Image) else {d.name: layer.dimension_values(d) for d in extra}


def _hover_tool(layer: hv.Curve, renderer: Any) -> HoverTool:
    shown = [*layer.kdims, *layer.vdims[1:]]
    formatter = CustomJSHover(code=_NUMBER_OR_DASH)
    return HoverTool(
        renderers=[renderer], mode="vline", line_policy="nearest", visible=False, limit=1,
        tooltips=[(d.label, f"@{d.name}{{custom}}") for d in shown],
        formatters={f"@{d.name}": formatter for d in shown},
    )  # fmt: skip


def hover_on_points(plot: Any, overlay: hv.Overlay) -> None:
    state = plot.state
    marked = [r for layer, r in zip(overlay, state.renderers, strict=True) if isinstance(layer, hv.Scatter)]
    rows = [(state.xaxis[0].axis_label, "@x"), (state.yaxis[0].axis_label, "@y")]
    state.add_tools(HoverTool(renderers=marked, tooltips=rows, visible=False, limit=1))
