"""Building blocks of the page: styled text, live plots and the cards that hold them."""

from collections.abc import Callable, Hashable, Iterable
from html import escape
from importlib.resources import files
from typing import Any

import holoviews as hv
import panel as pn

from enor_app.plots.drawing import Drawing
from enor_app.plots.style import Look

STYLES = (files("enor_assets") / "styles" / "page.css").read_text(encoding="utf-8")
_UNSEEN = object()
pn.config.respect_explicit_sizing = True  # the stylesheet gives cards their height


def html(text: str = "", **options: Any) -> pn.pane.HTML:
    """`text` is markup: escape whatever in it is not our own."""
    options = {"sizing_mode": "stretch_width", "margin": 0} | options
    return pn.pane.HTML(text, stylesheets=[STYLES], disable_math=True, **options)


def box(kind: str, *children: Any, **options: Any) -> pn.Column:
    """A container laid out by the class `kind` of the stylesheet."""
    options = {"sizing_mode": "stretch_width", "margin": 0} | options
    return pn.Column(*children, css_classes=kind.split(), stylesheets=[STYLES], **options)


def row(kind: str, *children: Any, **options: Any) -> pn.Row:
    options = {"sizing_mode": "stretch_width", "margin": 0} | options
    return pn.Row(*children, css_classes=kind.split(), stylesheets=[STYLES], **options)


def legend(looks: Iterable[Look]) -> str:
    """In markup above the plot, where it covers nothing and can wrap."""

    def entry(look: Look) -> str:
        if look.mark == "band":
            swatch = f"background:{look.colour};opacity:{min(1, 1.5 * look.alpha)};height:10px"
        else:
            swatch = f"border-top:{max(2, look.width)}px {look.mark} {look.colour}"
        return f'<span><i style="{swatch}"></i>{escape(look.label)}</span>'

    return f'<div class="legend">{"".join(map(entry, looks))}</div>'


class Changes:
    """Tells whether its arguments are other objects than last time, without comparing datasets."""

    def __init__(self) -> None:
        self._last: tuple[Any, ...] = (_UNSEEN,)

    def __call__(self, *things: Any) -> bool:
        same = len(things) == len(self._last) and all(
            new is old or (isinstance(new, str | int | float | tuple) and new == old)
            for new, old in zip(things, self._last, strict=True)
        )
        self._last = things
        return not same


class LivePlot(pn.viewable.Viewer):
    """Redraws in place, and keeps the viewer's zoom for as long as the subject stays the same."""

    def __init__(self, plot: Callable[..., hv.Overlay], name: str) -> None:
        super().__init__()
        self._plot, self._name = plot, name
        self._changed, self._subject_changed = Changes(), Changes()
        self._drawing: Drawing | None = None
        self._pane = pn.pane.Bokeh(sizing_mode="stretch_both", margin=0)

    def __panel__(self) -> pn.pane.Bokeh:
        return self._pane

    def show(self, *inputs: Any, subject: Hashable = None) -> None:
        new_subject = self._subject_changed(subject)
        if not self._changed(*inputs) and not new_subject:
            return
        overlay = self._plot(*inputs)
        if self._drawing is None or not self._drawing.refill(overlay):
            self._drawing = Drawing(overlay, self._name)
            self._pane.object = self._drawing.figure
        elif new_subject:
            self._drawing.reset_zoom()


class Card(pn.viewable.Viewer):
    """A title with optional controls, a legend, plots and a caption."""

    def __init__(
        self, title: str, *plots: Any, controls: Iterable[Any] = (), kind: str = ""
    ) -> None:
        super().__init__()
        self._title = html(f"<h2>{escape(title)}</h2>", sizing_mode=None)
        self._legend, self._caption = html(css_classes=["grow"]), html()
        self._message = html(css_classes=["message"], visible=False, sizing_mode=None)
        self.plots = box("plots", *plots, sizing_mode="stretch_both")
        head = row("wrap card-head", self._title, self._legend, *controls)
        self._layout = box(f"card {kind}", head, self.plots, self._caption, self._message)

    def __panel__(self) -> pn.Column:
        return self._layout

    def describe(self, looks: Iterable[Look], caption: str = "", message: str = "") -> None:
        """`message` takes the place of a plot that has nothing to show yet."""
        self._legend.object = legend(looks)
        self._caption.param.update(
            object=f'<p class="caption">{escape(caption)}</p>', visible=bool(caption)
        )
        self._message.param.update(object=escape(message), visible=bool(message))
        self.plots.styles = {"opacity": "0.15" if message else "1"}
