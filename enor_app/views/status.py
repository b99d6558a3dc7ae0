"""The status line, and the sentences that the visitor should not miss."""

from html import escape

import panel as pn
import panel_material_ui as mui

from enor.runs.verdict import Verdict, verdict
from enor.settings import PARAMETERS
from enor.settings.kinds import as_text
from enor_app import wording
from enor_app.views.parts import Changes, box, html, row
from enor_app.visit import Visit

_HELP = {
    "Acceptance": "The share of draws at which the fine level took the coarse level's proposal.",
    "R̂": "How far the chains disagree, for the worst parameter. It should end at or below 1.01.",
    "ESS": "The effective number of independent draws, for the worst parameter. It should reach 400.",
}
_MOST_NAMED = 3


class StatusLine(pn.viewable.Viewer):
    def __init__(self, visit: Visit) -> None:
        super().__init__()
        self._visit, self._run_changed = visit, Changes()
        self._outcome = Verdict("neutral", "")
        # Apart from the figures, so that a screen reader announces stages and not every tick.
        self._words, self._figures, self._bar = (
            html(css_classes=["grow", "wide"]),
            html(sizing_mode=None),
            html(),
        )
        self._problem = html(visible=False)
        self._departure_text = html(css_classes=["grow", "wide"])
        small = {"size": "small", "variant": "text", "margin": 0}
        restore = mui.Button(label="Restore its settings", on_click=self._restore, **small)
        self._close = mui.Button(
            label="Preview the controls", on_click=lambda _: visit.close_run(), **small
        )
        self._departure = row(
            "wrap departure", self._departure_text, restore, self._close, visible=False
        )
        line = box("status", row("wrap", self._words, self._figures), self._bar)
        self._layout = box("stack", line, self._problem, self._departure)

    def __panel__(self) -> pn.Column:
        return self._layout

    def refresh(self) -> None:
        visit = self._visit
        summary = visit.run.summary if visit.run else {}
        if visit.job is not None:
            progress, paused = visit.job.progress, visit.job.paused
            words = Verdict(
                "neutral", "Paused" if paused else progress.stage.label, _explanation(visit)
            )
            fraction = progress.fraction
            clock = {"Time left": wording.NO_VALUE if paused else wording.time_left(progress)}
        elif visit.run is not None:
            if self._run_changed(visit.run):
                self._outcome = verdict(visit.run)
            words, fraction = self._outcome, summary["draws"] / visit.run.settings["sampler.draws"]
            clock = {"Took": wording.duration(summary["seconds"])}
        else:
            words = Verdict(
                "neutral", "Ready", "Pick a bar and a correlation length, then press Run."
            )
            fraction, clock = 0.0, {"Time left": wording.NO_VALUE}

        self._words.object = (
            f'<div role="status" class="words {words.tone}"><b>{escape(words.headline)}</b> '
            f"<span>{escape(words.advice)}</span></div>"
        )
        figures = {"Progress": f"{fraction:.0%}"} | clock | wording.sampler_figures(summary)
        self._figures.object = (
            '<dl class="figures">' + "".join(map(_figure, figures.items())) + "</dl>"
        )
        self._bar.object = (
            f'<div class="progress {words.tone}" role="progressbar" aria-label="Progress" '
            f'aria-valuenow="{fraction * 100:.0f}"><div style="width:{fraction:.0%}"></div></div>'
        )
        self._problem.param.update(
            object=f'<p role="alert" class="problem">{escape(visit.problem)}</p>',
            visible=bool(visit.problem),
        )
        self._show_departures()

    def _show_departures(self) -> None:
        visit, keys = self._visit, self._visit.departures
        self._departure.visible, self._close.visible = bool(keys), not visit.running
        if visit.run is None or not keys:
            return
        named = [
            f"{PARAMETERS[key].label} {as_text(visit.run.settings[key])[:20]}"
            for key in keys[:_MOST_NAMED]
        ]
        more = f" and {len(keys) - _MOST_NAMED} more" if len(keys) > _MOST_NAMED else ""
        self._departure_text.object = (
            '<p class="note">The controls no longer match the run on screen, which has '
            f"{escape(', '.join(named))}{more}.</p>"
        )

    def _restore(self, event: object) -> None:
        if self._visit.run is not None:
            self._visit.enter(self._visit.run.settings)


def _figure(item: tuple[str, str]) -> str:
    label, value = item
    return f'<div title="{escape(_HELP.get(label, ""))}"><dt>{label}</dt><dd>{value}</dd></div>'


def _explanation(visit: Visit) -> str:
    assert visit.job is not None
    return (
        "The workers are idle. Press Resume to go on."
        if visit.job.paused
        else visit.job.progress.stage.meaning
    )
