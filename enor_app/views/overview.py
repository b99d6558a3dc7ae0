"""The first screen: the bar and the four live plots."""

import panel_material_ui as mui

from enor_app.parameters import LOG_POSTERIOR, parameter_names
from enor_app.plots.bar import bar_chart
from enor_app.plots.dispersion import group_velocity_chart, kernel_chart
from enor_app.plots.packets import packet_chart, packet_labels
from enor_app.plots.traces import trace_chart
from enor_app.views.card import Card
from enor_app.views.parts import Changes, View, box
from enor_app.views.pickers import Picker
from enor_app.visit import Visit

_MOST_TRACES = 3


class Overview(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__()
        self._visit, self._changed = visit, Changes()
        self._frequency = Picker("Frequency", 115, slim=True)
        self._traced = mui.MultiChoice(
            label="Parameters", options=[], value=[], max_items=_MOST_TRACES,
            margin=0, width=210, solid=False, sx={"& .MuiSelect-select": {"padding": "6px"}},
        )  # fmt: skip
        self._bar, self._traces = (Card(visit, "bar", kind="strip"), Card(visit, "traces", [self._traced]))
        self._kernel, self._velocity = Card(visit, "kernel"), Card(visit, "group_velocity")
        self._packet = Card(visit, "packet", [self._frequency])
        cards = box("cards", self._traces, self._kernel, self._velocity, self._packet)
        self.layout = box("stack", self._bar, cards)

    def refresh(self) -> None:
        visit, data = self._visit, self._visit.shown
        self._bar.plot(bar_chart, visit.bar)
        self._show_traces()
        key, busy, pending = visit.watch.key, visit.watch.busy, visit.why_no_packets
        packet = self._frequency.follow(packet_labels(data))
        if not self._changed(data, packet, key, busy, pending):
            return
        waiting = "Fitting the kernel…" if busy else "Press Run to learn the kernel."
        self._kernel.plot(kernel_chart, data, subject=key, message="" if "kernel_nor" in data else waiting)
        self._velocity.plot(group_velocity_chart, data, subject=key, message="" if data else pending)
        self._packet.plot(packet_chart, data, packet, subject=(key, packet), message=pending)

    def _show_traces(self) -> None:
        visit, settings, run = self._visit, self._visit.shown_settings, self._visit.run
        names = [*parameter_names(settings), LOG_POSTERIOR]
        if names != self._traced.options:
            self._traced.param.update(options=names, value=names[:2])
        chosen = tuple(name for name in self._traced.value or () if name in names)[:_MOST_TRACES]
        draws = run.draws if run else None
        started = draws is not None and any(
            draws[group].sizes["draw"] for group in ("warmup_posterior", "posterior")
        )
        waiting = (
            "The chains start once the mode is found."
            if visit.watch.busy
            else "Press Run to watch the chains."
        )
        message = "Choose a parameter." if not chosen else "" if started else waiting
        self._traces.plot(
            trace_chart, run if started else None, settings, chosen, subject=visit.watch.key, message=message
        )
