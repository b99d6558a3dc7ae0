"""The top of the status panel: what is on screen, and its two verdicts."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from markupsafe import Markup

from enor.results import Run, Verdict, no_field_note, qualified_trust, verdict
from enor.text import wording
from enor_app.reporting.glossary import with_terms
from enor_app.reporting.markup import group, joined, tag
from enor_app.session.results import Result, Watched
from enor_app.views.page import Page

_NO_VERDICT = Verdict(
    "neutral", "", "A preview has no verdict on trust. The caption of the wave packet gives its error."
)
_PRESS_RUN = Verdict("neutral", "", "Press Run to sample it, and to learn whether to trust it.")


def verdicts(page: Page, result: Result, can_run: bool = True) -> Markup:
    watched = result.watched
    if watched is None:
        outcome = _of_preview(result)
        return _without_a_run(
            outcome.tone, outcome.headline, page.visit.in_words(outcome.advice), result.is_busy, can_run
        )
    summary = watched.result.summary
    figures = wording.sampler_figures(summary)
    if watched.job is None:
        figures = {"Took": wording.duration(summary["seconds"])} | figures
        first, second = (
            each._replace(advice=page.visit.in_words(each.advice)) for each in _of_stored_run(watched)
        )
        return _panel(first, second, figures, 0)
    progress = watched.job.progress
    left = wording.duration(None if watched.job.paused else progress.seconds_left)
    figures = {"Progress": f"{progress.fraction:.0%}", "Time left": left} | figures
    return _panel(_of_job(page, watched), _what_comes(page, watched), figures, progress.fraction)


def not_ready() -> Markup:
    """Return what a stop of the slider says while it has no preview."""
    words = "This l_gp has no preview yet. It is computed when you let go of the slider."
    return _without_a_run("neutral", "Not ready", words, True)


@lru_cache(maxsize=64)
def _without_a_run(tone: Any, headline: str, advice: str, is_busy: bool, can_run: bool = True) -> Markup:
    return _panel(
        Verdict(tone, headline, advice), _PRESS_RUN if can_run else _NO_VERDICT, {}, None if is_busy else 0
    )


def _of_preview(result: Result) -> Verdict:
    if result.problem:
        return Verdict("warning", "No preview", result.problem)
    if result.is_busy or result.preview is None:
        return Verdict("neutral", "Previewing", "The bands come coarse first, and then sharpen.")
    summary = result.preview.summary
    words = (
        f"A quick estimate: the best fit, with {summary['realisations']} random versions of the model's error. "
        "Nothing is sampled."
    )
    return Verdict("neutral", "Preview", summary.get("l_gp_note") or no_field_note(summary) or words)


def _of_stored_run(watched: Watched) -> tuple[Verdict, Verdict]:
    run: Run = watched.result
    elsewhere = Verdict("neutral", "Running", "Another process is making this run.")
    return elsewhere if watched.is_elsewhere else verdict(run), _trust(run.summary)


def _trust(summary: Mapping[str, Any]) -> Verdict:
    return qualified_trust(summary) or Verdict("neutral", "", "This run has no verdict on trust.")


def _of_job(page: Page, watched: Watched) -> Verdict:
    jobs = page.visit.host.jobs
    job = watched.job
    stage = job.progress.stage
    if job.paused:
        return Verdict(
            "neutral", "Paused", "Press Resume to go on." if page.visit.may_control(watched) else ""
        )
    if watched.is_replay:
        return Verdict(
            "neutral", f"Replay: {stage.label}", "A stored run is played back; nothing is computed."
        )
    if jobs.is_stopping(watched.key):
        return Verdict("neutral", "Stopping", "The draws so far are being saved.")
    notes = [stage.meaning]
    if page.settings["sampler.method"] == "single" and stage.label == "Sampling":
        notes = ["Every small step costs a solve of the full model."]
    if job.other_jobs:
        notes.append(f"It is slower because {job.other_jobs + 1} jobs take turns on the workers.")
    if others := jobs.others_waiting(page.visit.visitor, watched.key):
        notes.append(f"You share it with {others} more who chose the same settings.")
    return Verdict("neutral", stage.label, " ".join(notes))


def _what_comes(page: Page, watched: Watched) -> Verdict:
    if watched.job.coming_summary:
        trust = _trust(watched.job.coming_summary)
        return trust._replace(advice=page.visit.in_words(trust.advice))
    if page.visit.may_control(watched) or page.visit.host.jobs.is_stopping(watched.key):
        inferred = page.result.data.attrs.get("l_gp_note", "")
        return Verdict(
            "neutral", "", inferred or "The verdicts on convergence and on trust come near the end."
        )
    return Verdict("neutral", "", "This run is someone else's: you can watch it, or press Run for your own.")


def _panel(first: Verdict, second: Verdict, figures: dict[str, str], fraction: float | None) -> Markup:
    """`fraction` is how far the work has come, or None if that is not known."""
    # Apart from the words, so that a screen reader announces stages and not every tick.
    listed = (tag("div", tag("dt", with_terms(label)), tag("dd", value)) for label, value in figures.items())
    bar = group(
        "progress",
        tag("div", style=None if fraction is None else f"width:{fraction:.0%}"),
        role="progressbar",
        aria_label="Progress",
        aria_valuenow=None if fraction is None else round(100 * fraction),
    )
    top = group("row wrap", _line(first, "status"), tag("dl", *listed, class_="figures"))
    return joined([top, _line(second, "note"), bar])


def _line(outcome: Verdict, role: str) -> Markup:
    headline = [tag("b", with_terms(outcome.headline)), " "] if outcome.headline else []
    advice = tag("span", with_terms(outcome.advice))
    return group(f"words grow {outcome.tone}", *headline, advice, role=role, data_key=role)
