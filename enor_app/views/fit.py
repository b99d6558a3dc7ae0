"""The Fit tab: any training load, the sources of its uncertainty, and ENOR against BNOR."""

from functools import partial

from markupsafe import Markup

from enor.plots import EMPTY, SOURCES, axis, load_labels
from enor.settings import Settings
from enor_app.reporting.markup import group, joined, note
from enor_app.server.caching import cached_with_settings
from enor_app.session.results import Watched
from enor_app.session.visit import Visit
from enor_app.views.card import card
from enor_app.views.controls import button, checkbox, picker
from enor_app.views.page import Card, Page

_USUAL_LOAD = 9
_PARTS_OF_THE_OTHER = {"training": "the whole uncertainty", "training_parameters": "the parameters alone"}


def fit(page: Page) -> Markup:
    visit = page.visit
    data = page.result.data
    name = "ENOR" if page.settings["model.error"] == "additive" else "BNOR"
    watched = visit.results.run_of(
        _counterpart(page.settings), visit.results.watch(page.picks.get("other_run", ""))
    )
    other = (watched and watched.result.predictions) or EMPTY
    labels = list(map(str, axis(data, "load")))
    if list(axis(other, "load")) != labels:
        other = EMPTY
    load = picker(
        page, "load", "Training load", dict(zip(labels, load_labels(data), strict=True)), usual=_USUAL_LOAD
    )
    score = picker(page, "score", "Score", {"crps": "CRPS", "coverage": "Coverage"})
    is_relative = not page.picks.get("with_mean")
    subject = f"{load.value} {is_relative}"
    waiting = "" if "training_dns" in data else page.result.why_empty or "Fitting the kernel…"

    def own_card(source: str) -> Markup:
        shown = page.chart("training", data, load.place, source, is_relative, other)
        return card(page, source, Card(shown, waiting, subject), kind="tall")

    def other_card(source: str) -> Markup:
        title = f"{name}: {_PARTS_OF_THE_OTHER[source]}"
        if "training_dns" in other:
            chart = page.chart("training", other, load.place, source, is_relative, data, title=title)
            shown = Card(chart, subject=subject)
        elif watched and watched.job:
            shown = Card(None, f"{name} is being run.", title=title)
        else:
            shown = Card(None, f"{name} has not been run with these settings.", title=title)
        return card(page, f"other_{source}", shown, kind="tall")

    whole, field, parameters = SOURCES
    scores = Card(page.chart("load_scores", data, other, score.value), waiting, score.value)
    cards = group(
        "cards",
        own_card(whole),
        other_card(whole),
        own_card(field),
        own_card(parameters),
        card(page, "load_scores", scores, score.menu, kind="tall"),
        other_card(parameters),
    )
    subtract = checkbox(
        page,
        "with_mean",
        "Subtract the mean",
        is_relative,
        lambda is_on: visit.pick(with_mean="" if is_on else "on"),
    )
    return joined([group("row wrap tools", load.menu, subtract, *_offer(page, name, watched)), cards])


def start_counterpart(visit: Visit) -> None:
    visit.require_valid_boxes()
    key = visit.host.jobs.start(
        visit.visitor, _counterpart(visit.form.settings), reuse=True, upload=visit.upload, file=visit.file
    )
    visit.pick(other_run=key)


def _offer(page: Page, name: str, watched: Watched | None) -> list[Markup]:
    visit = page.visit
    if watched and watched.job:
        progress = watched.job.progress
        stop = button(page, f"Stop {name}", partial(visit.stop, watched), visit.may_control(watched))
        return [stop, note(f"{name}: {progress.stage.label}, {progress.fraction:.0%}.")]
    summary = watched.result.summary if watched else {}
    words = note(
        visit.in_words(
            summary.get("error")
            or "BNOR is the usual alternative: it adds noise to the model's output, and has no error field."
        )
    )
    if summary.get("status") == "finished":
        return [words]
    return [button(page, f"Compare with {name}", partial(start_counterpart, visit), kind="main"), words]


@cached_with_settings
def _counterpart(settings: Settings) -> Settings:
    """Return the same settings with the other kind of model error."""
    return settings.replace(
        {"model.error": "embedded" if settings["model.error"] == "additive" else "additive"}
    )
