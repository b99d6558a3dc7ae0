"""The status line."""

from enor import wording
from enor.results import Verdict, trust_verdict, verdict
from enor_app.reporting.markup import Html, tag
from enor_app.session.session import Session
from enor_app.views.notes import Notes
from enor_app.views.parts import Changes, View, box, html, row

_HELP = {
    "Acceptance": "The share of draws at which the fine level took the proposal.",
    "R̂": "How far the chains disagree, for the worst parameter. It should end at or below 1.01.",
    "ESS": "The effective number of independent draws, for the worst parameter. It should reach 400.",
}


class StatusLine(View):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._line_changed = session, Changes()
        # Apart from the figures, so that a screen reader announces stages and not every tick.
        self._trust = html(visible=False)
        self._words, self._figures, self._bar = (html(css_classes=["grow"]), html(sizing_mode=None), html())
        self._notes = Notes(session)
        self.layout = box(
            "", box("panel", row("wrap", self._words, self._figures), self._trust, self._bar), self._notes
        )

    def refresh(self) -> None:
        session, tracker = self._session, self._session.tracker
        job = tracker.job
        if self._line_changed(
            session.run,
            tracker.progress,
            tracker.waiting,
            job,
            job and (job.paused, job.other_jobs, tracker.stopping),
        ):
            self._show_line()
        self._notes.refresh()

    def _show_line(self) -> None:
        session, tracker = self._session, self._session.tracker
        summary, fraction = session.run.summary if session.run else {}, 0.0
        clock = {"Time left": wording.NO_VALUE}
        if tracker.job is not None:
            words, fraction = self._going(), tracker.progress.fraction
            clock = (
                clock
                if tracker.job.paused
                else {"Time left": wording.duration(tracker.progress.seconds_left)}
            )
        elif tracker.waiting:
            words = Verdict("neutral", "One moment", "")
        elif session.run is not None:
            words = (
                Verdict("neutral", "Running", "Another process is making this run.")
                if tracker.elsewhere
                else verdict(session.run)
            )
            fraction, clock = (
                summary["draws"] / session.run.settings["sampler.draws"],
                {"Took": wording.duration(summary["seconds"])},
            )
        else:
            words = Verdict("neutral", "Ready", "Pick a bar and a correlation length, then press Run.")
        self._words.object = self._in_words(words)
        trust = trust_verdict(summary) if summary and not tracker.busy else None
        self._trust.param.update(
            object=self._in_words(trust, "note") if trust else "", visible=trust is not None
        )
        figures = {"Progress": f"{fraction:.0%}"} | clock | wording.sampler_figures(summary)
        items = (
            tag("div", tag("dt", label), tag("dd", value), title=_HELP.get(label))
            for label, value in figures.items()
        )
        self._figures.object = str(tag("dl", *items, class_="figures"))
        self._bar.object = str(progress_bar(fraction, "Progress", words.tone))

    def _in_words(self, outcome: Verdict, role: str = "status") -> str:
        advice = tag("span", self._session.without_paths(outcome.advice))
        return str(
            tag("div", tag("b", outcome.headline), " ", advice, role=role, class_=f"words {outcome.tone}")
        )

    def _going(self) -> Verdict:
        tracker, workers = self._session.tracker, self._session.manager.pool.workers
        assert tracker.job is not None
        stage = tracker.progress.stage
        if tracker.stopping:
            return Verdict("neutral", "Stopping", "The draws so far are being saved.")
        if tracker.job.paused:
            return Verdict("neutral", "Paused", "Press Resume to go on." if tracker.controllable else "")
        if tracker.replaying:
            return Verdict(
                "neutral", f"Replay: {stage.label}", "A stored run is played back; nothing is computed."
            )
        notes = [stage.meaning]
        if self._session.shown_settings["sampler.method"] == "single" and stage.label == "Sampling":
            notes = ["Every small step costs a solve of the full model."]
        if other_jobs := tracker.job.other_jobs:
            notes.append(f"It is slower because {other_jobs + 1} jobs take turns on {workers} workers.")
        if others := tracker.others_waiting:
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
