"""Starting a sampled sweep over l_gp, and following it."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from markupsafe import Markup

from enor.errors import EnorError
from enor.results import PAPER_DIVISORS, Sweep, sweep_differences, sweep_values
from enor.results.folder import SWEEP_TABLE
from enor.settings import Settings, as_text, scaled, scales_of
from enor.text import wording
from enor.text.scales import Scales
from enor_app.reporting.markup import group, joined, note
from enor_app.session import downloads
from enor_app.session.results import Watched
from enor_app.views.controls import NOTHING, button, refusable, refusal, text_box
from enor_app.views.page import Page
from enor_app.views.sweep_results import sweep_results

_INTRODUCTION = (
    "A sweep makes a full run at each of these values, and then advises the one to take. "
    "It uses the runs that you already have."
)


def sweeps(page: Page) -> Markup:
    visit = page.visit
    watched = visit.results.watch(visit.view.sweep)
    usual = _usual_values(page.settings, watched)
    text = page.picks.get("values") or ", ".join(usual)
    typed = visit.refusals["values"].text if "values" in visit.refusals else text
    start = refusable(page, "values", partial(_start, page, usual))
    tools = group(
        "row wrap tools",
        group("grow", text_box(page, "values", "Values of l_gp", text, partial(_enter, page, usual))),
        button(page, "Sweep", partial(start, typed), kind="main"),
    )
    words = " ".join(_sentences(page, watched)) if watched else _INTRODUCTION
    state = group(
        "row wrap", group("grow", note(visit.in_words(words))), *(_buttons(page, watched) if watched else [])
    )
    results = sweep_results(page, watched) if watched and len(watched.result.runs) > 1 else NOTHING
    return joined([group("stack panel", tools, refusal(page, "values"), state), results])


def _usual_values(settings: Settings, watched: Watched | None) -> dict[str, float]:
    """Return the values that the box offers, by their rounded text. One that is left so is swept exactly."""
    scales = scales_of(settings)
    lengths = [settings.number("bar.length") / each for each in PAPER_DIVISORS]
    if watched and scales_of(watched.result.settings) == scales:
        lengths = watched.result.values[::-1]
    return {as_text(each) if scales == Scales() else scales.text(each, 1, 0): each for each in lengths}


def _read(settings: Settings, usual: dict[str, float], text: str) -> tuple[float, ...]:
    scales = scales_of(settings)
    values: Any = text
    try:
        if scales != Scales():
            texts = filter(None, map(str.strip, text.split(",")))
            values = [
                usual.get(each) or scaled("l_gp", each, scales, 1, 0, scales.shown(1, 0)[0]) for each in texts
            ]
        return sweep_values(settings, values)
    except EnorError as error:
        raise EnorError(str(error).replace("--l-gp, the sweep's values,", "The values of l_gp")) from None


def _enter(page: Page, usual: dict[str, float], text: str) -> None:
    if text.strip():
        _read(page.settings, usual, text)
    page.visit.pick(values=text.strip())


def _start(page: Page, usual: dict[str, float], text: str) -> None:
    visit = page.visit
    visit.require_valid_boxes()
    values = _read(page.settings, usual, text)
    key = visit.host.jobs.sweep(
        visit.visitor, page.settings, values, visit.view.sweep, visit.upload, visit.file
    )
    visit.show(sweep=key)


def _sentences(page: Page, watched: Watched) -> Iterator[str]:
    sweep: Sweep = watched.result
    yield f"{len(sweep.runs)} of {len(sweep.values)} runs are done."
    if watched.job and watched.job.paused:
        yield "The sweep is paused."
    elif watched.job:
        progress = watched.job.progress
        yield f"{progress.stage.label}; time left {wording.duration(progress.seconds_left)}."
    yield "Another process is making the rest." if watched.is_elsewhere else sweep.error or ""
    unsettled = [
        wording.length(l_gp, run.summary) for l_gp, run in sweep.runs.items() if not run.summary["converged"]
    ]
    if unsettled:
        yield f"The chains disagree at l_gp = {', '.join(unsettled)}: raise the draws."
    if keys := sweep_differences(sweep.settings, page.settings):
        yield f"This sweep differs from the controls in {', '.join(keys[:3])}."


def _buttons(page: Page, watched: Watched) -> Iterator[Markup]:
    visit = page.visit
    sweep: Sweep = watched.result
    key = watched.key
    if watched.job:
        yield button(page, "Stop sweep", partial(visit.stop, watched), visit.may_control(watched))
    elif len(sweep.runs) < len(sweep.values) and not watched.is_elsewhere:
        yield button(
            page, "Resume sweep", partial(visit.resume, key), visit.host.jobs.owns(visit.visitor, key)
        )
    has_runs = bool(sweep.runs)
    yield button(
        page, "Table (CSV)", lambda: downloads.Download(SWEEP_TABLE, sweep.to_csv().encode()), has_runs
    )
    title = visit.host.runs.title(key, visit.visitor)
    yield button(page, "Sweep report", partial(downloads.report, visit.host, key, sweep, title), has_runs)
