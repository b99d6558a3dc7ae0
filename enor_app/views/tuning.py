"""The l_gp tab: a sweep as it fills in, and what it recommends."""

from collections.abc import Callable
from typing import Any

import panel_material_ui as mui

from enor.calibration.parameters import infers_l_gp
from enor.errors import EnorError
from enor.runs.sweep import PAPER_DIVISORS, TABLE, Sweep, run_folder, sweep_values
from enor.runs.sweep_job import sweep_differences
from enor.settings.kinds import as_text
from enor_app import takeaway, wording
from enor_app.markup import Html, joined, table, tag
from enor_app.plots import diagnostics
from enor_app.plots.bands import EMPTY
from enor_app.plots.chart import Chart
from enor_app.plots.dispersion import group_velocity_chart, kernel_chart, measured_velocity_chart
from enor_app.plots.packets import packet_chart, packet_labels
from enor_app.plots.sweep import SCORE_CHARTS, best_chart, score_chart
from enor_app.recommendations import recommendations
from enor_app.views.card import Card
from enor_app.views.parts import Changes, Markup, View, box, row
from enor_app.views.pickers import Picker
from enor_app.views.status import progress_bar
from enor_app.visit import Download, Visit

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
    def __init__(self, visit: Visit) -> None:
        super().__init__()
        self._visit, self._state_changed, self._changed, self._usual_changed = (
            visit,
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
        self._scores = {which: Card(visit, f"sweep_{which}") for which in SCORE_CHARTS}
        self._best, self._inferred = Card(visit, "best", kind="tall"), Card(visit, "inferred")
        self._packet, self._curve = Picker("Far packet"), Picker("Side by side", 230)
        self._sides = [
            (Picker("l_gp", 115, slim=True, first=first), name)
            for first, name in ((0, "left"), (99, "right"))
        ]
        self._side_cards = [Card(visit, name, [picker], "tall") for picker, name in self._sides]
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
        visit, watch, sweep = self._visit, self._visit.sweep, self._visit.sweep.result
        length = visit.form.settings["bar.length"]
        usual = sweep.values if sweep else tuple(length / divisor for divisor in PAPER_DIVISORS[::-1])
        if self._usual_changed(usual):
            self._values.value = ", ".join(map(as_text, usual[::-1]))
        self._start.disabled = watch.busy or bool(visit.form.problem)
        if self._state_changed(
            sweep,
            watch.progress,
            watch.busy,
            watch.job and watch.job.paused,
            visit.form.settings,
            visit.watch.busy,
        ):
            self._show_state(sweep)
        self._show_inferred()
        self._results.visible = sweep is not None
        if sweep is not None:
            self._show_results(sweep)

    def _show_state(self, sweep: Sweep | None) -> None:
        visit, watch, state = self._visit, self._visit.sweep, self._state
        infer = state.button("Infer l_gp instead", self._infer, disabled=visit.watch.busy)
        if sweep is None:
            return state.put(tag("div", tag("p", _INTRODUCTION, class_="note"), infer, class_="line"))
        text, buttons = f"{len(sweep.runs)} of {len(sweep.values)} runs are done.", []
        if watch.job is not None:
            stage = "Paused" if watch.job.paused else watch.progress.stage.label
            text += f" {stage}; time left {wording.time_left(watch.progress)}."
            buttons += [
                state.button(
                    "Go on" if watch.job.paused else "Pause sweep",
                    watch.toggle_pause,
                    disabled=not watch.controllable,
                ),
                state.button("Stop sweep", watch.stop, disabled=not watch.controllable),
            ]
        elif watch.elsewhere:
            text += " Another process is making the rest."
        elif len(sweep.runs) < len(sweep.values):
            text += f" {visit.without_paths(sweep.error or '')}"
            buttons.append(
                state.button("Resume sweep", watch.ask, visit.lab.resume, watch.key, disabled=not watch.owned)
            )
        if unsettled := [f"{l_gp:g}" for l_gp, run in sweep.runs.items() if not run.summary["converged"]]:
            text += f" The chains disagree at l_gp = {', '.join(unsettled)}: raise the draws."
        if keys := sweep_differences(sweep.settings, visit.form.settings):
            text += f" This sweep differs from the controls in {', '.join(keys[:3])}."
        buttons += [
            state.button(
                "Table (CSV)",
                visit.download,
                lambda: Download(TABLE, sweep.to_csv().encode()),
                disabled=not sweep.runs,
            ),
            state.button(
                "Sweep report",
                visit.download,
                takeaway.report,
                visit.lab,
                sweep,
                watch.key,
                disabled=not sweep.runs,
            ),
        ]
        fraction = watch.progress.fraction if watch.job else len(sweep.runs) / len(sweep.values)
        line = tag("div", tag("p", text, class_="note"), *buttons, infer, class_="line")
        return state.put(joined([line, progress_bar(fraction, "Progress of the sweep")]))

    def _show_inferred(self) -> None:
        run = self._visit.run
        self._inferred.layout.visible = shown = (
            run is not None and infers_l_gp(run.settings) and diagnostics.has_draws(run)
        )
        if shown:
            self._inferred.plot(
                diagnostics.marginal_chart,
                run,
                "ln l_gp",
                subject=self._visit.watch.key,
                title="Inferred l_gp",
            )

    def _show_results(self, sweep: Sweep) -> None:
        key, done = self._visit.sweep.key, sorted(sweep.runs, reverse=True)
        packets = packet_labels(sweep.scores)
        packet, curve = self._packet.follow(packets), self._curve.chosen([*_CURVES, *packets])
        sides = tuple(picker.follow([f"{l_gp:g}" for l_gp in done]) for picker, _ in self._sides)
        if not self._changed(sweep, packet, curve, sides):
            return
        waiting = "" if done else "No run of this sweep is done yet."
        for which, card in self._scores.items():
            card.plot(score_chart, sweep, which, subject=key, message=waiting)
        self._best.plot(best_chart, sweep, subject=key, message=waiting)
        self._advice.put(self._recommended(sweep, packet))
        for card, side in zip(self._side_cards, sides, strict=True):
            data = sweep.runs[done[side]].predictions if done else EMPTY
            chart: tuple[Any, ...] = (
                (_CURVES[curve], data) if curve in _CURVES else (packet_chart, data, packets.index(curve))
            )
            card.plot(*chart, subject=(key, curve, side), message=waiting)

    def _recommended(self, sweep: Sweep, packet: int) -> Html:
        button, rows = self._advice.button, []
        for purpose, l_gp, reason in recommendations(sweep.scores, packet):
            adopt = button("Adopt", self._adopt, sweep, l_gp, key=purpose, aria_label=f"Adopt for: {purpose}")
            rows.append((tag("b", purpose), f"{l_gp:g}", reason, adopt))
        if not rows:
            return tag("p", "Recommendations need two finished runs.", class_="note")
        return table(("Recommended for", "l_gp", "Why", ""), rows, "prose wide")

    def _adopt(self, sweep: Sweep, l_gp: float) -> None:
        self._visit.open(f"{self._visit.sweep.key}/{run_folder(sweep.folder, l_gp).name}")

    def _infer(self) -> None:
        self._visit.enter({"model.error": "embedded", "model.l_gp": "infer"})
        self._visit.start()

    def _sweep(self, event: object) -> None:
        visit, settings = self._visit, self._visit.form.settings
        try:
            values, visit.notice = sweep_values(settings, self._values.value), ""
        except EnorError as error:
            visit.notice = str(error).replace("--l-gp, the sweep's values,", "The values of l_gp")
        else:
            visit.sweep.ask(visit.lab.sweep, settings, values, visit.sweep.key)
