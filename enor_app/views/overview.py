"""The first screen: the bar and the four live plots."""

import panel_material_ui as mui

from enor.plots import (
    LOG_POSTERIOR,
    bar_chart,
    group_velocity_chart,
    kernel_chart,
    packet_chart,
    packet_labels,
)
from enor_app.reporting.charts import labels_for, run_traces
from enor_app.session.session import Session
from enor_app.views.card import Card
from enor_app.views.parts import Changes, View, box
from enor_app.views.pickers import Picker

_MOST_TRACES = 3


class Overview(View):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._changed = session, Changes()
        self._frequency = Picker("Frequency", 115, slim=True)
        self._traced = mui.MultiChoice(
            label="Parameters", options=[], value=[], max_items=_MOST_TRACES,
            margin=0, width=210, solid=False, sx={"& .MuiSelect-select": {"padding": "6px"}},
        )  # fmt: skip
        self._bar, self._traces = (
            Card(session, "bar", kind="strip"),
            Card(session, "traces", [self._traced]),
        )
        self._kernel, self._velocity = Card(session, "kernel"), Card(session, "group_velocity")
        self._packet = Card(session, "packet", [self._frequency])
        cards = box("cards", self._traces, self._kernel, self._velocity, self._packet)
        self.layout = box("stack", self._bar, cards)

    def refresh(self) -> None:
        session, data = self._session, self._session.shown
        self._bar.plot(bar_chart, session.bar)
        self._show_traces()
        key, busy, pending = session.tracker.key, session.tracker.busy, session.why_no_packets
        packet = self._frequency.follow(packet_labels(data))
        if not self._changed(data, packet, key, busy, pending):
            return
        waiting = "Fitting the kernel…" if busy else "Press Run to learn the kernel."
        self._kernel.plot(kernel_chart, data, subject=key, message="" if "kernel_nor" in data else waiting)
        self._velocity.plot(group_velocity_chart, data, subject=key, message="" if data else pending)
        self._packet.plot(packet_chart, data, packet, subject=(key, packet), message=pending)

    def _show_traces(self) -> None:
        session, settings, run = self._session, self._session.shown_settings, self._session.run
        names = [*labels_for(settings), LOG_POSTERIOR]
        if names != self._traced.options:
            self._traced.param.update(options=names, value=names[:2])
        chosen = tuple(name for name in self._traced.value or () if name in names)[:_MOST_TRACES]
        draws = run.draws if run else None
        started = draws is not None and any(
            draws[group].sizes["draw"] for group in ("warmup_posterior", "posterior")
        )
        waiting = (
            "The chains start once the mode is found."
            if session.tracker.busy
            else "Press Run to watch the chains."
        )
        message = "Choose a parameter." if not chosen else "" if started else waiting
        self._traces.plot(
            run_traces,
            draws if started else None,
            settings,
            chosen,
            subject=session.tracker.key,
            message=message,
        )
