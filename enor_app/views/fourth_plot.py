"""The Overview's fourth plot: the chains' traces or, while there are no chains, the error against l_gp."""

from collections.abc import Sequence

import xarray as xr
from markupsafe import Markup

from enor.plots import EMPTY, LOG_POSTERIOR, Marks
from enor_app.reporting.charts import labels_for, trace_arguments
from enor_app.server.previews import stop_lengths
from enor_app.session.results import Result
from enor_app.views.controls import Picked, picker
from enor_app.views.page import Card, Page

_NONE = "none"
_ABSENT = Card(is_absent=True)


def fourth_cards(page: Page, result: Result, stops: Sequence[Result]) -> dict[str, Card]:
    """Return two cards, of which one is absent. `stops` are the slider's results that are ready."""
    if result.run:
        return {"traces": _traces(page, result), "without_chains": _ABSENT}
    return {"traces": _ABSENT, "without_chains": _without_chains(page, result, stops)}


def trace_menus(page: Page) -> list[Markup]:
    return [each.menu for each in _pickers(page)] if page.result.run else []


def _traces(page: Page, result: Result) -> Card:
    draws = result.run.draws if result.run else None
    if draws is None or not any(draws[group].sizes["draw"] for group in ("warmup_posterior", "posterior")):
        waiting = (
            "The chains start once the best fit is found." if result.is_live else "This run has no draws."
        )
        return Card(None, waiting, title="Traces")
    chosen = dict.fromkeys(each.value for each in _pickers(page) if each.value != _NONE)
    return Card(
        page.chart("traces", *trace_arguments(draws, result.settings, list(chosen))), subject=result.key
    )


def _pickers(page: Page) -> list[Picked]:
    names = [*page.visit.needs.derive(labels_for, page.settings), LOG_POSTERIOR]
    return [
        picker(page, "trace_1", "First trace", names),
        picker(page, "trace_2", "Second trace", [*names, _NONE], usual=1),
        picker(page, "trace_3", "Third trace", [*names, _NONE], usual=len(names)),
    ]


def _without_chains(page: Page, result: Result, stops: Sequence[Result]) -> Card:
    scored = tuple((each.settings.number("model.l_gp"), each.data) for each in stops if each.has_bands)
    if len(scored) < 2:
        return Card(page.chart("dispersion", result.data), result.why_empty)
    marks = Marks(page.visit.needs.derive(_packet_scores, scored), result.settings.number("model.l_gp"))
    planned = tuple(stop_lengths(page.settings))
    return Card(
        page.chart("preview_score", EMPTY, planned, "packet_crps", marks, title="Which l_gp suits this bar?")
    )


def _packet_scores(scored: tuple[tuple[float, xr.Dataset], ...]) -> xr.Dataset:
    rows = [data[["packet_relative_crps"]].expand_dims(l_gp=[l_gp]) for l_gp, data in scored]
    return xr.concat(rows, "l_gp", data_vars="all", coords="minimal", compat="override", join="outer").sortby(
        "l_gp"
    )
