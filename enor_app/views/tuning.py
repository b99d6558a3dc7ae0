"""The l_gp tab: a sweep as it fills in, and what it recommends."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import panel_material_ui as mui

from enor import wording
from enor.errors import EnorError
from enor.plots import (
    EMPTY,
    SCORE_CHARTS,
    Chart,
    best_chart,
    field_chart,
    group_velocity_chart,
    kernel_chart,
    l_gp_chart,
    measured_velocity_chart,
    packet_chart,
    packet_labels,
    score_chart,
)
from enor.results import PAPER_DIVISORS, Sweep, recommend_l_gp, run_folder, sweep_differences, sweep_values
from enor.results.folder import SWEEP_TABLE
from enor.settings import as_text
from enor_app.reporting.markup import Html, joined, table, tag
from enor_app.session import downloads
from enor_app.session.session import Download, Session
from enor_app.views.card import Card
from enor_app.views.parts import Changes, Markup, View, box, row
from enor_app.views.pickers import Picker
from enor_app.views.status import progress_bar

_INTRODUCTION = (
    "A sweep makes one run of the settings on the left for each value, from both ends inwards, and "
    "then recommends one for each purpose. With the quick preset it takes a minute or two."
)
_CURVES: dict[str, Callable[..., Chart]] = {
    "Measured group velocity": measured_velocity_chart,
    "Group velocity": group_velocity_chart,
    "Kernel": kernel_chart,
}


class Tuning(View):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._state_changed, self._changed, self._usual_changed = (
            session,
            Changes(),
            Changes(),
            Changes(),
        )
        self._values = mui.TextInput(
            label="Values of l_gp", size="small", margin=0, sizing_mode="stretch_width", css_classes=["grow"],
            description="Separate them with commas. Those that this sweep has already are not run again.",
        )  # fmt: skip
        self._start = mui.Button(label="Sweep", variant="contained", margin=0, on_click=self._sweep)
        self._state, self._advice = Markup(), Markup()
        self._scores = {which: Card(session, f"sweep_{which}") for which in SCORE_CHARTS}
        self._best = Card(session, "best", kind="tall")
        self._inferred_cards = Card(session, "inferred"), Card(session, "field")
        self._inferred = box("", box("cards", *self._inferred_cards), visible=False)
        self._packet, self._curve = Picker("Far packet"), Picker("Side by side", 230)
        self._sides = [
            (Picker("l_gp", 115, slim=True, first=first), name)
            for first, name in ((0, "left"), (99, "right"))
        ]
        self._side_cards = [Card(session, name, [picker], "tall") for picker, name in self._sides]
        self._results = box(
            "stack",
            box("stack panel", row("wrap tools", self._packet), self._advice),
            box("cards three", *self._scores.values()),
            self._best,
            row("wrap tools", self._curve),
            box("cards", *self._side_cards),
            visible=False,
        )
        tools = row("wrap tools", self._values, self._start)
        self.layout = box("stack", box("stack panel", tools, self._state), self._inferred, self._results)

    def refresh(self) -> None:
        session, tracker, sweep = self._session, self._session.sweep, self._session.sweep.result
        length = session.form.settings["bar.length"]
        usual = sweep.values if sweep else tuple(length / divisor for divisor in PAPER_DIVISORS[::-1])
        if self._usual_changed(usual):
            self._values.value = ", ".join(map(as_text, usual[::-1]))
        self._start.disabled = tracker.busy or bool(session.form.problem)
        if self._state_changed(
            sweep,
            tracker.progress,
            tracker.busy,
            tracker.job and tracker.job.paused,
            session.form.settings,
            session.tracker.busy,
        ):
            self._show_state(sweep)
        self._show_inferred()
        self._results.visible = sweep is not None
        if sweep is not None:
            self._show_results(sweep)

    def _show_state(self, sweep: Sweep | None) -> None:
        session, tracker, state = self._session, self._session.sweep, self._state
        infer = state.button("Infer l_gp instead", self._infer, disabled=session.tracker.busy)
        if sweep is None:
            return state.put(tag("div", tag("p", _INTRODUCTION, class_="note"), infer, class_="line"))
        text, buttons = f"{len(sweep.runs)} of {len(sweep.values)} runs are done.", []
        if tracker.job is not None:
            stage = "Paused" if tracker.job.paused else tracker.progress.stage.label
            text += f" {stage}; time left {wording.duration(tracker.progress.seconds_left)}."
            buttons += [
                state.button(
                    "Go on" if tracker.job.paused else "Pause sweep",
                    tracker.toggle_pause,
                    disabled=not tracker.controllable,
                ),
                state.button("Stop sweep", tracker.stop, disabled=not tracker.controllable),
            ]
        elif tracker.elsewhere:
            text += " Another process is making the rest."
        elif len(sweep.runs) < len(sweep.values):
            text += f" {session.without_paths(sweep.error or '')}"
            buttons.append(
                state.button(
                    "Resume sweep",
                    tracker.ask,
                    session.manager.resume,
                    tracker.key,
                    disabled=not tracker.owned,
                )
            )
        if unsettled := [f"{l_gp:g}" for l_gp, run in sweep.runs.items() if not run.summary["converged"]]:
            text += f" The chains disagree at l_gp = {', '.join(unsettled)}: raise the draws."
        if keys := sweep_differences(sweep.settings, session.form.settings):
            text += f" This sweep differs from the controls in {', '.join(keys[:3])}."
        buttons += [
            state.button(
                "Table (CSV)",
                session.download,
                lambda: Download(SWEEP_TABLE, sweep.to_csv().encode()),
                disabled=not sweep.runs,
            ),
            state.button(
                "Sweep report",
                session.download,
                downloads.report,
                session.manager,
                sweep,
                tracker.key,
                disabled=not sweep.runs,
            ),
        ]
        fraction = tracker.progress.fraction if tracker.job else len(sweep.runs) / len(sweep.values)
        line = tag("div", tag("p", text, class_="note"), *buttons, infer, class_="line")
        return state.put(joined([line, progress_bar(fraction, "Progress of the sweep")]))

    def _show_inferred(self) -> None:
        data, key = self._session.shown, self._session.tracker.key
        self._inferred.visible = "l_gp_density" in data
        if self._inferred.visible:
            for card, chart in zip(self._inferred_cards, (l_gp_chart, field_chart), strict=True):
                card.plot(chart, data, subject=key)

    def _show_results(self, sweep: Sweep) -> None:
        key, done = self._session.sweep.key, sorted(sweep.runs, reverse=True)
        packets = packet_labels(sweep.scores)
        packet, curve = self._packet.follow(packets), self._curve.chosen([*_CURVES, *packets])
        sides = tuple(picker.follow([f"{l_gp:g}" for l_gp in done]) for picker, _ in self._sides)
        if not self._changed(sweep, packet, curve, sides):
            return
        waiting = "" if done else "No run of this sweep is done yet."
        for which, card in self._scores.items():
            card.plot(score_chart, sweep.scores, sweep.values, which, subject=key, message=waiting)
        self._best.plot(best_chart, sweep.scores, sweep.values, subject=key, message=waiting)
        self._advice.put(self._recommended(sweep, packet))
        for card, side in zip(self._side_cards, sides, strict=True):
            data = sweep.runs[done[side]].predictions if done else EMPTY
            chart: tuple[Any, ...] = (
                (_CURVES[curve], data) if curve in _CURVES else (packet_chart, data, packets.index(curve))
            )
            card.plot(*chart, subject=(key, curve, side), message=waiting)

    def _recommended(self, sweep: Sweep, packet: int) -> Html:
        button, rows = self._advice.button, []
        for purpose, l_gp, reason in recommend_l_gp(sweep.scores, packet):
            adopt = button("Adopt", self._adopt, l_gp, key=purpose, aria_label=f"Adopt for: {purpose}")
            rows.append((tag("b", purpose), f"{l_gp:g}", reason, adopt))
        if not rows:
            return tag("p", "Recommendations need two finished runs.", class_="note")
        return table(("Recommended for", "l_gp", "Why", ""), rows, "prose wide")

    def _adopt(self, l_gp: float) -> None:
        self._session.open(run_folder(Path(self._session.sweep.key or ""), l_gp).as_posix())

    def _infer(self) -> None:
        self._session.enter({"model.error": "embedded", "model.l_gp": "infer"})
        self._session.start()

    def _sweep(self, event: object) -> None:
        session, settings = self._session, self._session.form.settings
        try:
            values, session.notice = sweep_values(settings, self._values.value), ""
        except EnorError as error:
            session.notice = str(error).replace("--l-gp, the sweep's values,", "The values of l_gp")
        else:
            session.sweep.ask(session.manager.sweep, settings, values, session.sweep.key)
