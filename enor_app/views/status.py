"""The status panel: what is on screen, its two verdicts, and what can be done next."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import panel_material_ui as mui

from enor import wording
from enor.results import RECIPE, Verdict, no_field_note, trust_verdict, uses_recipe, verdict
from enor.settings import PARAMETERS
from enor_app.reporting.descriptions import brief
from enor_app.reporting.markup import Html, tag
from enor_app.server.run_store import EXAMPLE
from enor_app.session.run_tracker import RunTracker
from enor_app.views.notes import Notes
from enor_app.views.parts import Action, Actions, View, box, button, html, redraws, row

_HELP = {
    "Acceptance": "The share of draws at which the fine level took the proposal.",
    "R̂": "How far the chains disagree, for the worst parameter. It should end at or below 1.01.",
    "ESS": "The effective number of independent draws, for the worst parameter. It should reach 400.",
}
_WHAT_IS_SHOWN = "A learnt model's forecast of waves in a layered bar is blue; the truth is orange."
_OF_A_RECORD = "A learnt model's forecast of the recorded waves is blue; the record is orange."
_SHOWN = [
    f"screen.{name}"
    for name in ("run", "follows_controls", "previewer.result", "previewer.busy", "published_previewer.busy")
]
_GOING = [
    f"{each}.{name}" for each in ("tracker", "sweep") for name in ("job", "waiting", "paused", "stopping")
]


class StatusLine(View):
    def build(self) -> None:
        session, self.sweep, self._actions = self.session, self.session.sweep, Actions()
        # Apart from the figures, so that a screen reader announces stages and not every tick.
        self._words, self._figures = html(css_classes=["grow"]), html(sizing_mode=None)
        self._second, self._bar = html(), html(css_classes=["edge"])
        self._switch = mui.Switch(
            label="Published method",
            size="small",
            margin=0,
        )
        self._switch.param.watch(lambda event: self.screen.param.update(shows_published=event.new), "value")
        self._about = html(css_classes=["grow"])
        run, learn = (
            button("Run", session.start, "main phone"),
            button("Learn more", lambda: session.param.update(tab="Learn")),
        )
        last = row("wrap", self._about, run, self._actions.layout, learn, self._switch)
        panel = box("panel status", row("wrap", self._words, self._figures), self._second, last, self._bar)
        self.layout = box("", panel, Notes(session))

    @redraws(*_SHOWN, *_GOING, "tracker.progress", "sweep.progress", "form.settings")
    def _show_verdicts(self) -> None:
        run, going = self.screen.run, self._going()
        summary = run.summary if run and going is not self.sweep else {}
        first, second = self._of_job(going) if going else self._outcome(), self._second_line(going)
        figures, fraction = wording.sampler_figures(summary) if summary else {}, 0.0
        if going and going.job:
            left, fraction = None if going.paused else going.progress.seconds_left, going.progress.fraction
            figures = {"Progress": f"{fraction:.0%}", "Time left": wording.duration(left)} | figures
        elif summary:
            figures = {"Took": wording.duration(summary["seconds"])} | figures
        self._words.object, self._second.object = (
            self._in_words(first, "status"),
            self._in_words(second, "note"),
        )
        items = (
            tag("div", tag("dt", label), tag("dd", value), title=_HELP.get(label))
            for label, value in figures.items()
        )
        self._figures.object = str(tag("dl", *items, class_="figures"))
        is_previewing = self.screen.previewer.busy or self.screen.published_previewer.busy
        self._bar.object = str(
            progress_bar(fraction, "Progress", "waiting" * (is_previewing and not fraction))
        )

    @redraws(
        "screen.key", "screen.follows_controls", "tracker.key", "tracker.owned", "form.settings", *_GOING
    )
    def _show_actions(self) -> None:
        self._actions.offer(*self._next_steps())
        about = _OF_A_RECORD if self.screen.settings["data.record"] else _WHAT_IS_SHOWN
        self._about.object = str(tag("p", about, class_="words"))
        self._switch.visible = self.screen.has_published

    def _going(self) -> RunTracker | None:
        """Return the work that the first line tells of."""
        if self.screen.is_live:
            return self.tracker
        return self.sweep if self.sweep.busy and not self.screen.previewer.busy else None

    def _outcome(self) -> Verdict:
        run, previewer = self.screen.run, self.screen.previewer
        if run is not None:
            elsewhere = self.tracker.elsewhere and not self.screen.follows_controls
            return (
                Verdict("neutral", "Running", "Another process is making this run.")
                if elsewhere
                else verdict(run)
            )
        if previewer.problem:
            return Verdict("warning", "No preview", previewer.problem)
        if previewer.busy or previewer.result is None:
            return Verdict("neutral", "Previewing", "The bands come coarse first, and then sharpen.")
        summary = previewer.result.summary
        words = f"The bands are from {summary['realisations']} realisations near the best fit. Nothing is sampled."
        return Verdict("neutral", "Preview", no_field_note(summary) or words)

    def _second_line(self, going: RunTracker | None) -> Verdict:
        tracker, run = self.tracker, self.screen.run
        if tracker.result is not None and (keys := self.session.departures):
            named = ", ".join(
                f"{PARAMETERS[key].label} {brief(tracker.result.settings[key])}" for key in keys[:2]
            )
            if not self.screen.follows_controls:
                return Verdict(
                    "neutral", "", f"The controls do not match the run on screen, which has {named}."
                )
            state = f"is at {tracker.progress.fraction:.0%}" if tracker.job else "has ended"
            return Verdict("neutral", "", f"Your run with {named} {state}.")
        if going is tracker and tracker.job and not (tracker.controllable or tracker.stopping):
            return Verdict(
                "neutral", "", "This run is someone else's: you can watch it, or press Run for your own."
            )
        if going:
            return Verdict("neutral", "", "The verdicts on convergence and on trust come at the end.")
        if run is None:
            return Verdict("neutral", "", "Press Run to sample it, and to learn whether to trust it.")
        return trust_verdict(run.summary) or Verdict("neutral", "", "This run has no verdict on trust.")

    def _of_job(self, going: RunTracker) -> Verdict:
        stage, job = going.progress.stage, going.job
        if job is None:
            return Verdict("neutral", "One moment")
        if going.stopping:
            return Verdict("neutral", "Stopping", "The draws so far are being saved.")
        if going.paused:
            return Verdict("neutral", "Paused", "Press Resume to go on." if going.controllable else "")
        if going.replaying:
            return Verdict(
                "neutral", f"Replay: {stage.label}", "A stored run is played back; nothing is computed."
            )
        if going is self.sweep:
            return Verdict(
                "neutral",
                "Sweeping",
                f"{len(going.result.runs)} of {len(going.result.values)} runs are done.",
            )
        notes = [stage.meaning]
        if self.screen.settings["sampler.method"] == "single" and stage.label == "Sampling":
            notes = ["Every small step costs a solve of the full model."]
        if job.other_jobs:
            notes.append(f"It is slower because {job.other_jobs + 1} jobs take turns on the workers.")
        if going.others_waiting:
            notes.append(f"You share it with {going.others_waiting} more who chose the same settings.")
        return Verdict("neutral", stage.label, " ".join(notes))

    def _next_steps(self) -> Iterator[Action]:
        session, run, key = self.session, self.screen.run, self.screen.key
        if session.departures:
            label = "Show your run" if self.screen.follows_controls else "Restore its settings"
            yield Action(label, session.restore_settings)
        elif run is None or self.screen.is_live or self.tracker.elsewhere:
            return
        elif key.startswith(EXAMPLE):
            yield Action("Replay this example", partial(session.open, key, True))
        elif run.summary["status"] != "finished":
            yield Action("Resume run", partial(session.resume, key), self.tracker.owned)
        elif remedy := dict(verdict(run).remedy):
            yield Action("Apply that and run", partial(self._apply, remedy))
        elif run.summary.get("trust") in ("doubtful", "poor") and not uses_recipe(run.settings):
            yield Action(f"Use {RECIPE}", self._use_recipe)

    def _use_recipe(self) -> None:
        self.form.choose_preset(RECIPE)
        self.session.enter({"model.l_gp": "auto"})

    def _apply(self, remedy: dict[str, Any]) -> None:
        session, key = self.session, self.screen.key
        if list(remedy) == ["sampler.draws"] and session.manager.owns(session.visitor, key):
            session.resume(key, remedy["sampler.draws"])
        else:
            session.enter(remedy)
            session.start()

    def _in_words(self, outcome: Verdict, role: str) -> str:
        headline = [tag("b", outcome.headline), " "] if outcome.headline else []
        advice = tag("span", self.session.in_words(outcome.advice))
        return str(tag("div", *headline, advice, role=role, class_=f"words {outcome.tone}"))


def progress_bar(fraction: float, label: str, kind: str = "") -> Html:
    filled = tag("div", style=f"width:{fraction:.0%}")
    return tag(
        "div",
        filled,
        class_=f"progress {kind}",
        role="progressbar",
        aria_label=label,
        aria_valuenow=round(100 * fraction),
    )
