"""A chart on the page: title, legend, live plots, caption, and the buttons that enlarge and save it."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any

import panel as pn

from enor.plots import SYMBOLS, Chart, Drawing, legend
from enor_app.reporting.file_names import file_name
from enor_app.reporting.markup import Html, caption, tag
from enor_app.session.downloads import Download
from enor_app.session.session import Session
from enor_app.views.parts import box, button, html, put, row


class Card(pn.viewable.Viewer):
    """Redraws in place, and keeps the viewer's zoom for as long as the subject stays the same."""

    def __init__(
        self,
        session: Session,
        name: str,
        controls: Iterable[Any] = (),
        kind: str = "",
        on_click: Callable[[float], None] | None = None,
    ) -> None:
        super().__init__()
        self._session, self._name, self._on_click = session, name, on_click
        self._chart, self._drawings = Chart("", []), list[Drawing]()
        self._subject: Hashable = None
        self._needs_figures = False
        self._head = html(css_classes=["beside-control"] if controls else [])
        self._caption = html(css_classes=["grow"])
        self._message = html(css_classes=["message"], visible=False, sizing_mode=None)
        self._plots = box("plots", sizing_mode="stretch_both")
        self._enlarge = button("Enlarge", self._toggle_size, "small")
        self._savers = button("PNG", self._save_picture, "small"), button("CSV", self._save_data, "small")
        corner = [row("corner", *controls, sizing_mode=None)] if controls else []
        foot = row("foot", self._caption, self._enlarge, *self._savers)
        self.layout = box(f"card {kind} plot-{name}", self._head, *corner, self._plots, foot, self._message)

    def __panel__(self) -> Any:
        return self.layout

    def plot(self, chart: Chart, subject: Hashable = None, message: str = "", title: str = "") -> None:
        """Show the chart. `message` stands over a plot that has nothing to show yet."""
        self._chart = chart = chart._replace(title=title or chart.title)
        if (message and not self._drawings) or self._needs_figures:
            pass  # a figure is costly, and the first one with data may need other layers
        elif len(chart.plots) != len(self._drawings) or not all(
            map(Drawing.refill, self._drawings, chart.plots)
        ):
            self._needs_figures = True
            self._session.scheduler.when_free(self._make_figures)
        elif subject != self._subject:
            for drawing in self._drawings:
                drawing.reset_zoom()
        self._subject = subject
        looks = [] if message else chart.looks
        self._head.object = str(tag("div", tag("h2", chart.title), Html(legend(looks)), class_="card-title"))
        self._caption.object = str(caption("" if message else chart.caption))
        put(self._message, message and tag("span", message))
        self._plots.styles = {"opacity": "0.12" if message else "1"}
        for saver in self._savers:
            saver.disabled = bool(message)

    def _make_figures(self) -> None:
        if not self._needs_figures:
            return
        self._drawings, self._needs_figures = [Drawing(plot, self._name) for plot in self._chart.plots], False
        if on_click := self._on_click:
            self._drawings[0].figure.on_event("tap", lambda event: on_click(event.x))
        panes = [pn.pane.Bokeh(each.figure, sizing_mode="stretch_both", margin=0) for each in self._drawings]
        # The last plot needs extra height for the axis that all share.
        self._plots[:] = panes if len(panes) == 1 else [
            box("with-axis" if pane is panes[-1] else "plots", pane, sizing_mode="stretch_both") for pane in panes
        ]  # fmt: skip

    def _toggle_size(self) -> None:
        classes = [name for name in self.layout.css_classes if name != "enlarged"]
        enlarges = classes == self.layout.css_classes
        self.layout.css_classes = classes + ["enlarged"] * enlarges
        self._enlarge.label = "Close" if enlarges else "Enlarge"

    def _save_picture(self) -> None:
        self._make_figures()
        chart = self._chart
        self._session.ask_browser(
            name=file_name(chart.title.lower(), ".png"),
            title=chart.title,
            caption=chart.caption,
            looks=[look._asdict() | {"symbol": SYMBOLS.get(look.mark)} for look in chart.looks],
            figures=[drawing.figure.id for drawing in self._drawings],
        )

    def _save_data(self) -> None:
        name = file_name(self._chart.title.lower(), ".csv")
        self._session.file = Download(name, self._chart.to_csv().encode("utf-8-sig"))
