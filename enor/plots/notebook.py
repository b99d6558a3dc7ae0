"""A chart as HoloViews objects with their title, legend and caption. Importing this takes seconds."""

import sys
import textwrap
from functools import cache, partial
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
from bokeh.models import HoverTool
from bokeh.models.annotations import Legend, LegendItem, Title

from enor.plots.chart import MAGNIFIED, Chart, Layer, Plot
from enor.support.arrays import Array

hv.Store.set_current_backend("bokeh")

_WIDTH, _HEIGHT = 560, 260  # of the area inside the axes
_MARKERS = {"dot": "circle", "ring": "circle", "cross": "x"}


def as_holoviews(chart: Chart) -> hv.Overlay | hv.Layout:
    _load_notebook_extension()
    caption = chart.caption
    if chart.magnification > 1:
        caption += " " + MAGNIFIED.format(chart.magnification)
    overlays = []
    for number, plot in enumerate(chart.as_drawn().plots):
        is_first, is_last = number == 0, number == len(chart.plots) - 1
        # HoloViews links the axes that have the same dimension. Here only x is shared.
        y = hv.Dimension("y", label=plot.y.label)
        elements = [_element(layer, y) for layer in plot.layers]
        overlay = hv.Overlay(elements).opts(
            title=chart.title if is_first else "",
            frame_width=_WIDTH,
            frame_height=_HEIGHT if is_first and is_last else _HEIGHT // 2,
            xaxis="bottom" if is_last else None,
            show_grid=True,
            show_legend=False,
            shared_axes=len(chart.plots) > 1,
            active_tools=["box_zoom"],
            hooks=[partial(_add_words, plot, is_first, caption if is_last else "")],
            **_axis_options(plot),
        )
        overlays.append(overlay)
    return overlays[0] if len(overlays) == 1 else hv.Layout(overlays).cols(1)


def _element(layer: Layer, y: hv.Dimension) -> Any:
    look, data = layer.look, dict(layer.columns)
    stroke = {"color": look.colour, "line_width": look.width, "alpha": look.alpha}
    fill = {"fill_color": look.colour, "fill_alpha": look.alpha, "line_alpha": 0}
    match layer.kind:
        case "line" | "readout":
            element = hv.Curve(data, "x", y).opts(line_dash=look.mark, **stroke)
        case "points":
            ink = {"line_alpha": look.alpha, "fill_alpha": look.alpha if look.mark == "dot" else 0}
            marker = {"marker": _MARKERS[look.mark], "size": 4 * look.width, "color": look.colour}
            element = hv.Scatter(data, "x", y).opts(**ink, **marker)
        case "band":
            element = hv.Area(data, "x", [y, "high"]).opts(**fill)
        case "uprights":
            element = hv.VLines(data, "x").opts(line_dash="dotted", apply_ranges=False, **stroke)
        case "span":
            element = hv.VSpans(data, ["x", "end"]).opts(apply_ranges=False, **fill)
        case "slabs":
            element = hv.Rectangles(data, ["x", y, "end", "top"], ["shade", "thickness", "modulus"])
            element = element.opts(**fill | {"fill_alpha": "shade"})
        case "image":
            bounds = (data["x"][0], data["y"][0], data["x"][-1], data["y"][-1])
            element = hv.Image(data["image"][::-1], bounds=bounds)
            element = element.opts(cmap=list(layer.palette), clim=(0, 1))
    return element.relabel(look.label).opts(show_legend=False)


def _axis_options(plot: Plot) -> dict[str, Any]:
    options: dict[str, Any] = {"xrotation": 90 if plot.x.upright_ticks else 0, "padding": (0.01, 0.05)}
    for name, axis in (("x", plot.x), ("y", plot.y)):
        options[f"{name}label"] = axis.label
        options[f"log{name}"] = axis.log
        options[f"{name}ticks"] = list(axis.ticks) or None
        if plot.still:
            options[f"{name}lim"] = _ends(plot.layers[0].columns[name])
        elif axis.from_zero:
            options[f"{name}lim"] = (0, None)
    return options


def _ends(values: Array) -> tuple[float, float]:
    return float(values.min()), float(values.max())


def _add_words(plot: Plot, has_legend: bool, caption: str, rendered: Any, overlay: hv.Overlay) -> None:
    figure = rendered.state
    legend = {}
    for layer, renderer in zip(plot.layers, figure.renderers, strict=True):
        if layer.look.label and len(layer.columns["x"]):
            legend[layer.look.label] = LegendItem(label=layer.look.label, renderers=[renderer])
        if layer.kind == "points" and not any(each.hover for each in plot.layers):
            layer = layer._replace(hover=((plot.x.label, "x"), (plot.y.label, "y")))
        if layer.hover:
            # HoloViews sends only the columns that it draws.
            renderer.data_source.data.update({name: layer.columns[name] for _, name in layer.hover})
            rows = [(label, f"@{name}") for label, name in layer.hover]
            mode: Any = "vline" if layer.kind == "readout" else "mouse"
            figure.add_tools(
                HoverTool(renderers=[renderer], tooltips=rows, mode=mode, visible=False, limit=1)
            )
    if has_legend and legend:
        items = list(reversed(legend.values()))
        figure.add_layout(
            Legend(items=items, location="top", border_line_alpha=0, click_policy="hide"), "right"
        )
    if caption:
        lines = textwrap.fill(caption, _WIDTH // 6)
        figure.add_layout(Title(text=lines, text_font_style="normal", text_font_size="12px"), "below")


@cache
def _load_notebook_extension() -> None:
    if "ipykernel" in sys.modules:
        hv.extension("bokeh", logo=False)
