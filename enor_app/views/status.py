"""The status line."""

from enor.runs.verdict import Verdict, verdict
from enor_app import wording
from enor_app.markup import Html, tag
from enor_app.views.notes import Notes
from enor_app.views.parts import Changes, View, box, html, row
from enor_app.visit import Visit

_HELP = {
    "Acceptance": "The share of draws at which the fine level took the proposal.",
    "R̂": "How far the chains disagree, for the worst parameter. It should end at or below 1.01.",
    "ESS": "The effective number of independent draws, for the worst parameter. It should reach 400.",
}


class StatusLine(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__()
        self._visit, self._line_changed = visit, Changes()
        # Apart from the figures, so that a screen reader announces stages and not every tick.
        self._words, self._figures, self._bar = (html(css_classes=["grow"]), html(sizing_mode=None), html())
        self._notes = Notes(visit)
        self.layout = box("", box("panel", row("wrap", self._words, self._figures), self._bar), self._notes)

    def refresh(self) -> None:
        visit, watch = self._visit, self._visit.watch
        job = watch.job
        if self._line_changed(
            visit.run, watch.progress, watch.waiting, job, job and (job.paused, job.rivals, watch.stopping)
        ):
            self._show_line()
        self._notes.refresh()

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
            words = Verdict("neutral", "Ready", "Pick a bar and a correlation length, then press Run.")
        advice = tag("span", visit.without_paths(words.advice))
        self._words.object = str(
            tag("div", tag("b", words.headline), " ", advice, role="status", class_=f"words {words.tone}")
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
        if watch.stopping:
            return Verdict("neutral", "Stopping", "The draws so far are being saved.")
        if watch.job.paused:
            return Verdict("neutral", "Paused", "Press Resume to go on." if watch.controllable else "")
        if watch.replaying:
            return Verdict(
                "neutral", f"Replay: {stage.label}", "A stored run is played back; nothing is computed."
            )
        notes = [stage.meaning]
        if self._visit.shown_settings["sampler.method"] == "single" and stage.label == "Sampling":
            notes = ["Every small step costs a solve of the full model."]
        if rivals := watch.job.rivals:
            notes.append(f"It is slower because {rivals + 1} jobs take turns on {workers} workers.")
        if others := watch.others_waiting:
            notes.append(f"You share it with {others} more who chose the same settings.")
        return Verdict("neutral", stage.label, " ".join(notes))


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
