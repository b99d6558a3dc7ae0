"""The card of the chains' paths, and the choice of its parameters."""

from markupsafe import Markup

from enor.plots import LOG_POSTERIOR
from enor_app.reporting.charts import labels_for, trace_arguments
from enor_app.session.results import Result
from enor_app.views.controls import Picked, picker
from enor_app.views.page import Card, Page

_NONE = "none"


def traces_card(page: Page, result: Result) -> Card:
    draws = result.run.draws if result.run else None
    if draws is None or not any(draws[group].sizes["draw"] for group in ("warmup_posterior", "posterior")):
        waiting = "The chains start once the mode is found." if result.is_live else "This run has no draws."
        return Card(None, waiting if result.run else "A preview has no chains. Press Run.", title="Traces")
    chosen = dict.fromkeys(each.value for each in _pickers(page) if each.value != _NONE)
    return Card(
        page.chart("traces", *trace_arguments(draws, result.settings, list(chosen))), subject=result.key
    )


def trace_menus(page: Page) -> list[Markup]:
    return [each.menu for each in _pickers(page)] if page.result.run else []


def _pickers(page: Page) -> list[Picked]:
    names = [*page.visit.needs.derive(labels_for, page.settings), LOG_POSTERIOR]
    return [
        picker(page, "trace_1", "First trace", names),
        picker(page, "trace_2", "Second trace", [*names, _NONE], usual=1),
        picker(page, "trace_3", "Third trace", [*names, _NONE], usual=len(names)),
    ]
