"""The l_gp tab: the scores against l_gp, and the l_gp that the bar's waves show."""

import math
from functools import partial

import xarray as xr
from markupsafe import Markup

from enor.jobs import coarse_to_fine
from enor.plots import EMPTY, Marks, inferred_range
from enor.previews import field_preview
from enor.results import Preview, Run, sweep_scores
from enor.settings import scales_of, specimen_of
from enor_app.reporting.markup import group, joined, note, tag
from enor_app.server.previews import at_length, stop_lengths, subject_of
from enor_app.session.edits import L_GP
from enor_app.session.results import Result
from enor_app.views.advice import advice
from enor_app.views.card import card
from enor_app.views.page import Card, Page
from enor_app.views.sweeps import sweeps

_SCORES = {
    "packet_crps": "Error of far packets",
    "coverage": "Coverage",
    "training_crps": "Training CRPS",
    "sigma": "Size of the field",
}
_PREVIEWS_AT_ONCE = 2


def tuning(page: Page) -> Markup:
    settings = page.settings
    if settings["model.error"] == "additive":
        return joined(
            [note("Additive noise has no l_gp. Set Model error to embedded to tune it."), sweeps(page)]
        )
    visit = page.visit
    planned = tuple(stop_lengths(settings))
    results = _previews(page, planned)
    with_bands = tuple((l_gp, each.preview) for l_gp, each in results.items() if _is_sharp(each))
    sampled = visit.host.jobs.sampled_lengths(visit.visitor, settings)
    previews = visit.needs.derive(_scores, with_bands)
    dots = visit.needs.derive(_scores, tuple((l_gp, run) for l_gp, (_, run) in sampled.items()))
    is_sharp = not any(each.is_busy for each in results.values())
    problem = next((each.problem for each in results.values() if each.problem), "")

    infers_field = specimen_of(settings).infers_field
    field, field_problem = _field(page) if is_sharp and with_bands and infers_field else (EMPTY, problem)
    current = settings.number(L_GP)
    interval = inferred_range(field) if field else None
    marks = Marks(previews, None if current == "infer" else current, interval)
    choose = partial(_choose, page, planned, {l_gp: key for l_gp, (key, _) in sampled.items()})
    cards = []
    for name, title in _SCORES.items():
        shown = Card(None, problem or "Previewing…", title=title)
        if with_bands:
            shown = Card(page.chart("preview_score", dots, planned, name, marks))
        cards.append(card(page, f"scan_{name}", shown, on_click=choose))
    waiting = Card(None, field_problem or "Inferring the bar's own field…")
    inferred = Card(page.chart("l_gp", field)) if field else waiting._replace(title="Inferred l_gp")
    own_field = Card(page.chart("field", field)) if field else waiting._replace(title="The bar's own field")
    if infers_field:
        cards += [
            card(page, "inferred", inferred, on_click=partial(_set, page)),
            card(page, "field", own_field),
        ]

    words = f"Lines join {len(with_bands)} of {len(planned)} previews, and dots are sampled runs."
    words += " Upright bars show the Monte Carlo error."
    words += " Click a plot to set l_gp, or a dot to open its run."
    words += "" if is_sharp else " The previews come one by one."
    found = tag("b", field.attrs["l_gp_note"] if field else "")
    heading = tag("p", found, " ", words, " ", visit.in_words(problem), class_="caption")
    return joined(
        [advice(page, with_bands if is_sharp else ()), heading, group("cards", *cards), sweeps(page)]
    )


def _is_sharp(result: Result) -> bool:
    """A coarse preview has so few members that its scores would zigzag."""
    return result.has_bands and not result.is_busy


def _previews(page: Page, planned: tuple[float, ...]) -> dict[float, Result]:
    """Ask for the previews a few at a time, from both ends inwards. The slider's stops are the same ones."""
    results = page.visit.results
    found: dict[float, Result] = {}
    for l_gp in coarse_to_fine(planned):
        has_room = sum(each.is_busy for each in found.values()) < _PREVIEWS_AT_ONCE
        settings = at_length(page.settings, l_gp)
        found[l_gp] = results.preview(settings) if has_room else results.known_preview(settings)
    return found


def _field(page: Page) -> tuple[xr.Dataset, str]:
    """Return the bar's inferred field, which is empty until it is ready, and why it has failed if it has."""
    settings = subject_of(at_length(page.settings, page.settings.number("bar.length")))
    work = page.visit.needs.compute((field_preview, settings), keep=not specimen_of(settings).is_private)
    return work.value or EMPTY, work.problem


def _scores(results: tuple[tuple[float, Run | Preview], ...]) -> xr.Dataset:
    return sweep_scores(dict(results))


def _choose(page: Page, planned: tuple[float, ...], runs: dict[float, str], place: str) -> None:
    clicked = float(place) / scales_of(page.settings).shown(1, 0)[0]
    l_gp = min([*runs, *planned], key=lambda each: abs(math.log(each / clicked)))
    if l_gp in runs:
        page.visit.open(runs[l_gp])
    else:
        page.visit.form.change({L_GP: l_gp})


def _set(page: Page, place: str) -> None:
    page.visit.form.enter(L_GP, f"{float(f'{float(place):.3g}'):g}")
