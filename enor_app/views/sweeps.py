"""A sampled sweep over l_gp as it fills in, and what it recommends."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import panel_material_ui as mui

from enor import wording
from enor.errors import EnorError
from enor.plots import (
    EMPTY,
    Chart,
    best_chart,
    group_velocity_chart,
    kernel_chart,
    measured_velocity_chart,
    packet_chart,
    packet_labels,
    score_chart,
)
from enor.results import PAPER_DIVISORS, Sweep, recommend_l_gp, run_folder, sweep_differences, sweep_values
from enor.results.folder import SWEEP_TABLE
from enor.settings import as_text, scaled, scales_of
from enor.units import Scales
from enor_app.reporting.markup import tag
from enor_app.session import downloads
from enor_app.views.card import Card
from enor_app.views.controls import COMPACT
from enor_app.views.parts import Action, Actions, View, box, button, html, redraws, row
from enor_app.views.pickers import Picker

_INTRODUCTION = (
    "A sweep samples each of these values, from both ends inwards, and recommends one for each purpose. "
    "It uses the runs that you already have."
)
_CURVES: dict[str, Callable[..., Chart]] = {
    "Measured group velocity": measured_velocity_chart,
    "Group velocity": group_velocity_chart,
    "Kernel": kernel_chart,
}


class SweepView(View):
    def build(self) -> None:
        session, self.sweep, self._usual = self.session, self.session.sweep, ""
        self._exact: dict[str, float] = {}
        self._values = mui.TextInput(label="Values of l_gp", css_classes=["grow"], **COMPACT)
        self._start = mui.Button(
            label="Sweep", variant="contained", margin=0, on_click=lambda _: self._sweep()
        )
        self._state, self._actions, self._advice = html(css_classes=["grow"]), Actions(), box("stack")
        self.packet, self.curve = Picker("Far packet"), Picker("Side by side", 230)
        self.left, self.right = Picker("l_gp", 115, slim=True), Picker("l_gp", 115, slim=True, first=99)
        self._sides = Card(session, "left", [self.left], "tall"), Card(session, "right", [self.right], "tall")
        self._velocity, self._best = (
            Card(session, "sweep_velocity_error", kind="tall"),
            Card(session, "best", kind="tall"),
        )
        self._results = box(
            "stack",
            row("wrap tools", self.curve),
            box("cards", *self._sides),
            box("stack panel", row("wrap tools", self.packet), self._advice),
            box("cards", self._velocity, self._best),
            visible=False,
        )
        tools, state = (
            row("wrap tools", self._values, self._start),
            row("wrap", self._state, self._actions.layout),
        )
        self.layout = box("stack", box("stack panel", tools, state), self._results)

    @redraws("form.settings", "sweep.key")
    def _suggest_values(self) -> None:
        length, sweep = self.form.settings.number("bar.length"), self.sweep.result
        lengths = sweep.values[::-1] if sweep else [length / each for each in PAPER_DIVISORS]
        scales = scales_of(self.form.settings)
        # Rounded for reading; a value that is left as it stands is swept exactly.
        self._exact = {
            as_text(each) if scales == Scales() else scales.text(each, 1, 0): each for each in lengths
        }
        usual = ", ".join(self._exact)
        if usual != self._usual:
            self._values.value = self._usual = usual

    @redraws("form.settings", "form.problem", "sweep.result", "sweep.progress", "sweep.job", "sweep.waiting")
    def _show_state(self) -> None:
        tracker, sweep = self.sweep, self.sweep.result
        self._start.disabled = tracker.busy or bool(self.form.problem)
        text = _INTRODUCTION if sweep is None else " ".join(self._sentences(sweep))
        self._state.object = str(tag("p", self.session.in_words(text), class_="note"))
        self._actions.offer(*([] if sweep is None else self._next_steps(sweep)))

    def _sentences(self, sweep: Sweep) -> Iterator[str]:
        tracker = self.sweep
        yield f"{len(sweep.runs)} of {len(sweep.values)} runs are done."
        if tracker.job is not None:
            yield f"{tracker.progress.stage.label}; time left {wording.duration(tracker.progress.seconds_left)}."
        yield "Another process is making the rest." if tracker.elsewhere else sweep.error or ""
        if unsettled := [
            wording.length(l_gp, run.summary)
            for l_gp, run in sweep.runs.items()
            if not run.summary["converged"]
        ]:
            yield f"The chains disagree at l_gp = {', '.join(unsettled)}: raise the draws."
        if keys := sweep_differences(sweep.settings, self.form.settings):
            yield f"This sweep differs from the controls in {', '.join(keys[:3])}."

    def _next_steps(self, sweep: Sweep) -> Iterator[Action]:
        session, tracker = self.session, self.sweep
        if tracker.job is not None:
            yield Action("Stop sweep", tracker.stop, tracker.controllable)
        elif len(sweep.runs) < len(sweep.values) and not tracker.elsewhere:
            yield Action(
                "Resume sweep", partial(tracker.ask, session.manager.resume, tracker.key), tracker.owned
            )
        table = partial(session.download, lambda: downloads.Download(SWEEP_TABLE, sweep.to_csv().encode()))
        report = partial(session.download, downloads.report, session.manager, sweep, tracker.key)
        yield from (
            Action("Table (CSV)", table, bool(sweep.runs)),
            Action("Sweep report", report, bool(sweep.runs)),
        )

    @redraws("sweep.result", "packet.picked")
    def _show_scores(self) -> None:
        sweep = self.sweep.result
        self._results.visible = sweep is not None and len(sweep.runs) > 1
        if not self._results.visible:
            return
        self._velocity.layout.visible = not sweep.settings["data.record"]
        self._velocity.plot(score_chart(sweep.scores, sweep.values, "velocity_error"), self.sweep.key)
        self._best.plot(best_chart(sweep.scores, sweep.values), self.sweep.key)
        self._advice[:] = [
            row(
                "wrap",
                html(tag("p", tag("b", f"{purpose}: "), reason, class_="note"), css_classes=["grow"]),
                button(f"Adopt {wording.length(l_gp, sweep.scores.attrs)}", partial(self._adopt, l_gp)),
            )
            for purpose, l_gp, reason in recommend_l_gp(
                sweep.scores, self.packet.follow(packet_labels(sweep.scores))
            )
        ]

    @redraws("sweep.result", "curve.picked", "left.picked", "right.picked")
    def _show_sides(self) -> None:
        sweep = self.sweep.result
        if sweep is None or len(sweep.runs) < 2:
            return
        runs = {
            wording.length(l_gp, sweep.scores.attrs): sweep.runs[l_gp]
            for l_gp in sorted(sweep.runs, reverse=True)
        }
        packets, left = packet_labels(sweep.scores), self.left.chosen(list(runs))
        right, curve = (
            self.right.chosen([name for name in runs if name != left]),
            self.curve.chosen([*list(_CURVES)[bool(sweep.settings["data.record"]) :], *packets]),
        )
        for card, side in zip(self._sides, (left, right), strict=True):
            data = runs[side].predictions or EMPTY
            chart = _CURVES[curve](data) if curve in _CURVES else packet_chart(data, packets.index(curve))
            card.plot(chart, (self.sweep.key, curve, side))

    def _adopt(self, l_gp: float) -> None:
        self.session.open(run_folder(Path(self.sweep.key or ""), l_gp).as_posix())

    def _sweep(self) -> None:
        session, settings = self.session, self.form.settings
        try:
            typed: Any = self._values.value
            if (scales := scales_of(settings)) != Scales():
                texts, bare = filter(None, map(str.strip, typed.split(","))), scales.shown(1, 0)[0]
                typed = [self._exact.get(text) or scaled("l_gp", text, scales, 1, 0, bare) for text in texts]
            values, session.notice = sweep_values(settings, typed), ""
        except EnorError as error:
            session.notice = session.in_words(
                str(error).replace("--l-gp, the sweep's values,", "The values of l_gp")
            )
        else:
            self.sweep.ask(session.manager.sweep, settings, values, self.sweep.key)
