"""The first screen: the four live plots and the bar."""

from markupsafe import Markup

from enor_app.reporting.markup import group, joined
from enor_app.views.card import card
from enor_app.views.controls import NOTHING
from enor_app.views.forecast_cards import forecast_cards, packet_picker, published_settings, specimen
from enor_app.views.fourth_plot import fourth_cards, trace_menus
from enor_app.views.page import Page
from enor_app.views.stops import add_stops, results_at_stops
from enor_app.views.what_was_read import own_input


def overview(page: Page) -> Markup:
    result = page.result
    of_the_paper = published_settings(page, page.settings)
    published = page.visit.results.of(of_the_paper) if of_the_paper else None
    cards = forecast_cards(page, result, page.visit.before, published)
    at_stops = results_at_stops(page)
    cards |= fourth_cards(page, result, at_stops)
    bar = card(page, "bar", cards["bar"], kind="strip") if "bar" in cards else NOTHING
    plots = group(
        "cards",
        card(page, "packet", cards["packet"], packet_picker(page, result.data).menu),
        card(page, "group_velocity", cards["group_velocity"]),
        card(page, "kernel", cards["kernel"]),
        card(page, "traces", cards["traces"], *trace_menus(page)),
        card(page, "without_chains", cards["without_chains"]),
        data_key="plots",
    )
    add_stops(page, at_stops, published)
    if not page.is_first:
        page.visit.results.prepare_run(result)
    return joined([bar, own_input(page, specimen(page, result)), plots])
