"""A chart on the page: title, legend, live plots, caption, and the buttons that save it."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any

import panel as pn

from enor.plots import SYMBOLS, Chart, Drawing, legend
from enor_app.reporting.file_names import file_name
from enor_app.reporting.markup import Html, caption, tag
from enor_app.session.session import Download, Session
from enor_app.views.parts import Changes, Markup, View, box, html, row


class Card(View):
    """Redraws in place, and keeps the viewer's zoom for as long as the subject stays the same."""

    def __init__(self, session: Session, name: str, controls: Iterable[Any] = (), kind: str = "") -> None:
        super().__init__()
        self._session, self._name = session, name
        self._changed, self._subject_changed = Changes(), Changes()
        self._chart = Chart("", [])
        self._drawings: list[Drawing] = []
        self._head, self._foot = html(css_classes=["grow"]), Markup(css_classes=["foot"])
        self._message = html(css_classes=["message"], visible=False, sizing_mode=None)
        self._plots = box("plots", sizing_mode="stretch_both")
        head = row("wrap", self._head, *controls) if controls else self._head
        self.layout = box(f"card {kind}", head, self._plots, self._foot, self._message)

    def plot(
        self,
        chart_of: Callable[..., Chart],
        *inputs: Any,
        subject: Hashable = None,
        message: str = "",
        title: str = "",
    ) -> None:
        """Show `chart_of(*inputs)`. `message` stands over a plot that has nothing to show yet."""
        new_subject = self._subject_changed(subject)
        if not self._changed(chart_of, *inputs, message, title) and not new_subject:
            return
        chart = chart_of(*inputs)
        self._chart = chart = chart._replace(title=title or chart.title)
        if (message and not self._drawings) or self._draw_anew in self._session.unbuilt:
            pass  # a figure is costly, and the first one with data may need other layers
        elif len(chart.plots) != len(self._drawings) or not all(
            map(Drawing.refill, self._drawings, chart.plots)
        ):
            self._session.unbuilt.append(self._draw_anew)
        elif new_subject:
            for drawing in self._drawings:
                drawing.reset_zoom()
        self._head.object = str(
            tag("div", tag("h2", chart.title), Html(legend(chart.looks)), class_="card-title")
        )
        self._message.param.update(object=str(tag("span", message)), visible=bool(message))
        self._plots.styles = {"opacity": "0.15" if message else "1"}
        savers = [
            self._foot.button(
                kind,
                action,
                class_="small",
                aria_label=f"Save {chart.title} as {kind}",
                disabled=bool(message),
            )
            for kind, action in (("PNG", self._save_picture), ("CSV", self._save_data))
        ]
        self._foot.put(tag("div", caption(chart.caption), *savers, class_="caption-row"))

    def _draw_anew(self) -> None:
        self._drawings = [Drawing(plot, self._name) for plot in self._chart.plots]
        panes = [pn.pane.Bokeh(each.figure, sizing_mode="stretch_both", margin=0) for each in self._drawings]
        # The last plot needs extra height for the axis that all share.
        self._plots[:] = panes if len(panes) == 1 else [
            box("with-axis" if pane is panes[-1] else "plots", pane, sizing_mode="stretch_both") for pane in panes
        ]  # fmt: skip

    def _save_picture(self) -> None:
        chart = self._chart
        if self._draw_anew in self._session.unbuilt:
            self._session.unbuilt.remove(self._draw_anew)
            self._draw_anew()
        self._session.outbox.append(
            {
                "name": file_name(chart.title.lower(), ".png"),
                "title": chart.title,
                "caption": chart.caption,
                "looks": [look._asdict() | {"symbol": SYMBOLS.get(look.mark)} for look in chart.looks],
                "figures": [drawing.figure.id for drawing in self._drawings],
            }
        )

    def _save_data(self) -> None:
        name = file_name(self._chart.title.lower(), ".csv")
        self._session.outbox.append(Download(name, self._chart.to_csv().encode("utf-8-sig")))
