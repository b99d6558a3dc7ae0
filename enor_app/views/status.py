"""The status line, and the sentences that the visitor should not miss."""

from typing import Any

from enor.runs.run import Run
from enor.runs.verdict import Verdict, verdict
from enor.settings import PARAMETERS
from enor_app import wording
from enor_app.markup import Html, joined, tag
from enor_app.server.shelf import EXAMPLE
from enor_app.views.parts import Changes, Markup, View, box, html, row
from enor_app.visit import Visit

_HELP = {
    "Acceptance": "The share of draws at which the fine level took the proposal.",
    "R̂": "How far the chains disagree, for the worst parameter. It should end at or below 1.01.",
    "ESS": "The effective number of independent draws, for the worst parameter. It should reach 400.",
}
_MOST_NAMED = 3


class StatusLine(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__()
        self._visit, self._line_changed, self._notes_changed = visit, Changes(), Changes()
        # Apart from the figures, so that a screen reader announces stages and not every tick.
        self._words, self._figures, self._bar = (
            html(css_classes=["grow"]),
            html(sizing_mode=None),
            html(),
        )
        self._notes = Markup()
        self.layout = box(
            "", box("panel", row("wrap", self._words, self._figures), self._bar), self._notes
        )

    def refresh(self) -> None:
        visit, watch = self._visit, self._visit.watch
        job, ended = watch.job, None if watch.busy or watch.elsewhere else visit.run
        if self._line_changed(
            visit.run, watch.progress, watch.waiting, job, job and (job.paused, job.rivals)
        ):
            self._show_line()
        state = (
            ended,
            watch.key,
            watch.busy,
            watch.owned,
            visit.form.settings,
            visit.problem,
            visit.task,
            visit.tab,
            visit.busy,
        )
        if self._notes_changed(*state):
            self._show_notes(ended)

    def _show_line(self) -> None:
        visit, watch = self._visit, self._visit.watch
        summary, fraction = visit.run.summary if visit.run else {}, 0.0
        clock = {"Time left": wording.NO_VALUE}
        if watch.job is not None:
            words, fraction = self._going(), watch.progress.fraction
            clock = clock if watch.job.paused else {"Time left": wording.time_left(watch.progress)}
        elif watch.waiting:
            words = Verdict("neutral", "One moment", "")
        elif visit.run is not None:
            words = (
                Verdict("neutral", "Running", "Another process is making this run.")
                if watch.elsewhere
                else verdict(visit.run)
            )
            fraction, clock = (
                summary["draws"] / visit.run.settings["sampler.draws"],
                {"Took": wording.duration(summary["seconds"])},
            )
        else:
            words = Verdict(
                "neutral", "Ready", "Pick a bar and a correlation length, then press Run."
            )
        advice = tag("span", visit.without_paths(words.advice))
        self._words.object = str(
            tag(
                "div",
                tag("b", words.headline),
                " ",
                advice,
                role="status",
                class_=f"words {words.tone}",
            )
        )
        figures = {"Progress": f"{fraction:.0%}"} | clock | wording.sampler_figures(summary)
        items = (
            tag("div", tag("dt", label), tag("dd", value), title=_HELP.get(label))
            for label, value in figures.items()
        )
        self._figures.object = str(tag("dl", *items, class_="figures"))
        self._bar.object = str(progress_bar(fraction, "Progress", words.tone))

    def _going(self) -> Verdict:
        watch, workers = self._visit.watch, self._visit.lab.pool.workers
        assert watch.job is not None
        stage = watch.progress.stage
        if watch.job.paused:
            return Verdict(
                "neutral", "Paused", "Press Resume to go on." if watch.controllable else ""
            )
        if watch.replaying:
            return Verdict(
                "neutral",
                f"Replay: {stage.label}",
                "A stored run is played back; nothing is computed.",
            )
        notes = [stage.meaning]
        if self._visit.shown_settings["sampler.method"] == "single" and stage.label == "Sampling":
            notes = ["Every small step costs a solve of the full model."]
        if rivals := watch.job.rivals:
            notes.append(f"It is slower because {rivals + 1} jobs take turns on {workers} workers.")
        if others := watch.others_waiting:
            notes.append(f"You share it with {others} more who chose the same settings.")
        return Verdict("neutral", stage.label, " ".join(notes))

    def _show_notes(self, ended: Run | None) -> None:
        visit, watch, button = self._visit, self._visit.watch, self._notes.button
        notes = [tag("p", visit.problem, role="alert", class_="problem")] if visit.problem else []
        notes += [_banner(text) for text in visit.form.cautions]
        if visit.busy:
            notes.append(_banner("Working on it…", kind="task"))
        if visit.task and visit.tab != "Learn":
            back, done = (
                button("Back to the tour", setattr, visit, "tab", "Learn"),
                button("Hide", setattr, visit, "task", ""),
            )
            notes.append(_banner(f"Try this: {visit.task}", back, done, kind="task"))
        if (watch.key or "").startswith(EXAMPLE):
            if not watch.busy and not visit.task:
                notes.append(
                    _banner(
                        "This is a stored example.", button("Replay it", watch.replay), kind="task"
                    )
                )
        elif watch.job and not watch.controllable:
            notes.append(
                _banner(
                    "This run is someone else's: you can watch it, or press Run for your own.",
                    kind="task",
                )
            )
        if ended and ended.summary["status"] != "finished" and watch.owned:
            notes.append(
                _banner(
                    "This run can go on from where it ended.",
                    button("Resume run", watch.ask, visit.lab.resume, watch.key),
                )
            )
        elif (
            ended
            and (remedy := dict(verdict(ended).remedy))
            and not visit.departures
            and not visit.task
        ):
            changes = ", ".join(f"{PARAMETERS[key].label} {value}" for key, value in remedy.items())
            notes.append(
                _banner(f"Suggested: {changes}.", button("Apply and run", self._apply, remedy))
            )
        if visit.run and (keys := visit.departures):
            named = [
                f"{PARAMETERS[key].label} {wording.brief(visit.run.settings[key])}"
                for key in keys[:_MOST_NAMED]
            ]
            more = f" and {len(keys) - _MOST_NAMED} more" if len(keys) > _MOST_NAMED else ""
            actions = [button("Restore its settings", visit.restore_settings)]
            actions += [] if watch.busy else [button("Preview the controls", watch.close)]
            notes.append(
                _banner(
                    f"The controls no longer match the run on screen, which has {', '.join(named)}{more}.",
                    *actions,
                )
            )
        self._notes.put(tag("div", *notes, class_="notes") if notes else joined([]))

    def _apply(self, remedy: dict[str, Any]) -> None:
        visit = self._visit
        visit.enter(remedy)
        if list(remedy) == ["sampler.draws"] and visit.watch.owned:
            visit.watch.ask(visit.lab.resume, visit.watch.key, remedy["sampler.draws"])
        else:
            visit.start()


def progress_bar(fraction: float, label: str, tone: str = "") -> Html:
    filled = tag("div", style=f"width:{fraction:.0%}")
    return tag(
        "div",
        filled,
        class_=f"progress {tone}",
        role="progressbar",
        aria_label=label,
        aria_valuenow=round(100 * fraction),
    )


def _banner(text: str, *buttons: Html, kind: str = "") -> Html:
    return tag("div", tag("p", text, class_="note"), *buttons, class_=f"banner line {kind}")
