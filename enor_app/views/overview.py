"""The first screen: the four live plots, the bar, and the words that they use."""

import panel_material_ui as mui
import param

from enor.plots import (
    LOG_POSTERIOR,
    Beside,
    bar_chart,
    group_velocity_chart,
    kernel_chart,
    packet_chart,
    packet_labels,
)
from enor_app.reporting.charts import labels_for, run_traces
from enor_app.reporting.glossary import glossary
from enor_app.views.card import Card
from enor_app.views.own_data import WhatWasRead
from enor_app.views.parts import View, box, html, redraws
from enor_app.views.pickers import Picker

_MOST_TRACES = 3
_RESULTS = "screen.data", "screen.before", "screen.published"


class Overview(View):
    def build(self) -> None:
        session, self.frequency = self.session, Picker("Frequency", 105, slim=True)
        self.traced = mui.MultiChoice(
            label="Parameters", options=[], value=[], max_items=_MOST_TRACES, margin=0, width=262, solid=False,
            sx={"& .MuiSelect-select": {"padding": "2px 6px"}, "& .MuiChip-root": {"height": "22px"}},
        )  # fmt: skip
        self._bar, self._traces = Card(session, "bar", kind="strip"), Card(session, "traces", [self.traced])
        self._kernel, self._velocity = Card(session, "kernel"), Card(session, "group_velocity")
        self._packet = Card(session, "packet", [self.frequency])
        self._read = WhatWasRead(session)
        cards = box("cards", self._packet, self._velocity, self._kernel, self._traces)
        self.layout = box("stack", self._bar, self._read, cards, html(glossary(), css_classes=["last"]))

    @param.depends("active", watch=True)
    def _share_activity(self) -> None:
        self._read.active = self.active

    @redraws("session.bar.value")
    def _show_bar(self) -> None:
        if (bar := self.session.bar.value) is not None:
            self._bar.layout.visible = "record" not in bar
            if self._bar.layout.visible:
                self._bar.plot(bar_chart(bar))

    @redraws(*_RESULTS, "frequency.picked", "screen.previewer.problem")
    def _show_packet(self) -> None:
        data = self.screen.data
        packet = self.frequency.follow(packet_labels(data))
        self._packet.plot(packet_chart(data, packet, self._beside()), packet, self.screen.why_empty)

    @redraws(*_RESULTS, "screen.previewer.problem")
    def _show_kernel(self) -> None:
        data, empty = self.screen.data, self.screen.why_empty
        self._velocity.plot(group_velocity_chart(data, self._beside()), message=empty)
        waiting = "" if "kernel_nor" in data else "Fitting the kernel…"
        self._kernel.plot(kernel_chart(data, self._beside()), message=empty or waiting)

    @redraws("screen.draws", "screen.key", "form.settings", "traced.value")
    def _show_traces(self) -> None:
        settings, draws = self.screen.settings, self.screen.draws
        names = [*labels_for(settings), LOG_POSTERIOR]
        if names != self.traced.options:
            self.traced.param.update(options=names, value=names[:2])
        chosen = [name for name in self.traced.value or () if name in names][:_MOST_TRACES]
        started = draws is not None and any(
            draws[group].sizes["draw"] for group in ("warmup_posterior", "posterior")
        )
        waiting = (
            "The chains start once the mode is found."
            if self.screen.run
            else "A preview has no chains. Press Run."
        )
        message = "Choose a parameter." if not chosen else "" if started else waiting
        self._traces.plot(run_traces(draws if started else None, settings, chosen), self.screen.key, message)

    def _beside(self) -> Beside:
        return Beside(self.screen.before, self.screen.published)
