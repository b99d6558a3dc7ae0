"""The first screen as one file that needs no server, with the same frames and scripts."""

import base64
import json
from collections.abc import Mapping, Sequence
from typing import Any

from markupsafe import Markup

from enor.errors import EnorError
from enor.plots import axis, packet_labels
from enor.settings import Settings, specimen_of
from enor_app.reporting.descriptions import length_text, main_choices
from enor_app.reporting.glossary import glossary, with_terms
from enor_app.reporting.markup import asset, group, tag
from enor_app.reporting.scripts import CARD_SCRIPTS, maths_font, offline_page, stored_parts
from enor_app.server.previews import at_length, published_method, stop_lengths
from enor_app.session.downloads import Download
from enor_app.session.results import Result
from enor_app.session.visit import Visit
from enor_app.views.card import card, described
from enor_app.views.controls import NOTHING
from enor_app.views.forecast_cards import forecast_cards
from enor_app.views.fourth_plot import fourth_cards
from enor_app.views.lessons import Lesson
from enor_app.views.next_steps import has_published, introduction
from enor_app.views.page import Card, Page
from enor_app.views.setting_controls import nearest_stop, stop_words
from enor_app.views.verdicts import verdicts

Illustrated = tuple[Lesson, Mapping[str, Card]]

_PREVIEWS_AT_ONCE = 2
_PLOTS = ("packet", "group_velocity", "kernel", "traces", "without_chains")


def prepare(visit: Visit) -> tuple[int, int]:
    """Ask for the results that the handout lacks. Return how many are ready, and how many it needs."""
    settings = visit.form.settings
    if settings["model.error"] == "additive":
        raise EnorError(
            "A handout shows what l_gp does, and additive noise has none. Set model.error to embedded."
        )
    needed = _settings_of_stops(settings)
    if has_published(settings):
        needed += map(published_method, _settings_of_stops(settings))
    missing = 0
    for each in needed:
        result = visit.results.of(each) if missing < _PREVIEWS_AT_ONCE else visit.results.known(each)
        if result.problem:
            raise EnorError(f"The handout needs a preview at l_gp = {length_text(each)}. {result.problem}")
        missing += result.is_busy or result.is_live
    return len(needed) - missing, len(needed)


def handout(visit: Visit, lessons: Sequence[Illustrated] = ()) -> Download:
    """Make the file, once `prepare` has all that it needs."""
    page = Page(visit)
    settings = page.settings
    results = [visit.results.of(each, page.result.watched) for each in _settings_of_stops(settings)]
    parts: dict[str, bytes] = {}
    labels = [*stop_words(settings)[1], f"{length_text(settings)}, as chosen"]
    stored = {
        "stops": [
            {
                "label": label,
                "text": length_text(each.settings),
                "verdicts": verdicts(page, each, can_run=False),
            }
            for label, each in zip(labels, results, strict=True)
        ],
        "cards": [
            _for_each_packet(page, results, is_on, parts) for is_on in (False, has_published(settings))
        ],
        "ofLessons": described({name: each for _, cards in lessons for name, each in cards.items()}, parts),
    }
    title = f"ENOR: {', '.join(main_choices(settings))}"
    bar = [card(page, "bar", Card(), kind="strip")] if "bar" in specimen_of(settings).layer_charts else []
    content = tag(
        "main",
        tag("h1", title),
        tag("p", with_terms(introduction(settings))),
        _controls(page),
        group("panel status", tag("div", id="verdicts")),
        group("stack", *bar, group("cards", *(card(page, name, Card()) for name in _PLOTS))),
        *(_lesson(page, *each) for each in lessons),
        tag("h2", "The words"),
        glossary(),
        class_="handout",
    )
    data = tag(
        "script", Markup(json.dumps(stored).replace("<", "\\u003c")), type="application/json", id="stored"
    )
    font = f"data:font/woff2;base64,{base64.b64encode(maths_font()).decode()}" if lessons else "data:,"
    styles = asset("styles/text.css") + asset("styles/page.css").replace("maths.woff2", font)
    text = offline_page(
        title, [content, data, stored_parts(parts)], styles, [*CARD_SCRIPTS, "stored_parts", "handout"]
    )
    return Download("handout.html", text.encode(errors="replace"))


def _settings_of_stops(settings: Settings) -> list[Settings]:
    """Return those of the slider's stops, and last the chosen ones."""
    return [*(at_length(settings, l_gp) for l_gp in stop_lengths(settings)), settings]


def _for_each_packet(
    page: Page, results: list[Result], shows_published: bool, parts: dict[str, bytes]
) -> list[Any]:
    all_cards = []
    for omega in axis(page.result.data, "packet_nominal"):
        page.picks = {"packet": str(omega)}
        stops = []
        for result in results:
            published = page.visit.results.of(published_method(result.settings)) if shows_published else None
            cards = forecast_cards(page, result, None, published) | fourth_cards(page, result, results[:-1])
            stops.append(described(cards, parts))
        all_cards.append(stops)
    return all_cards


def _controls(page: Page) -> Markup:
    settings = page.settings
    slider = tag(
        "input", type="range", id="l_gp", name="l_gp", aria_label="l_gp",
        max=len(stop_lengths(settings)) - 1, value=nearest_stop(settings), class_="slider-l_gp",
    )  # fmt: skip
    options = (tag("option", label) for label in packet_labels(page.result.data))
    switch = tag(
        "label",
        tag("input", type="checkbox", role="switch", id="published"),
        "Published method",
        class_="tick",
    )
    return group(
        "row wrap tools handout-controls",
        group("grow", group("slider-label", with_terms("l_gp"), ": ", tag("b", id="l_gp-label")), slider),
        tag("button", "Back to the start", type="button", id="back"),
        group(
            "field",
            tag("label", "Wave packet", for_="packet", class_="label"),
            tag("select", *options, id="packet"),
        ),
        switch if has_published(settings) else NOTHING,
    )


def _lesson(page: Page, lesson: Lesson, cards: Mapping[str, Card]) -> Markup:
    figures = group("stack", *(card(page, name, Card(), kind="tall") for name in cards))
    return group("cards with-figure", tag("article", tag("h2", lesson.title), lesson.body), figures)
