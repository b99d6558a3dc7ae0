"""What the browser needs to answer the l_gp slider by itself."""

import time

from enor_app.server.previews import at_length, stop_lengths, subject_of
from enor_app.session.results import Result
from enor_app.views.forecast_cards import forecast_cards, published_settings, without_estimates
from enor_app.views.fourth_plot import fourth_cards
from enor_app.views.page import Card, Page, Stop
from enor_app.views.setting_controls import can_slide, nearest_stop
from enor_app.views.verdicts import not_ready, verdicts

_SECONDS_FOR_NEW_STOPS = 0.03  # of processor time in one drawing; the other stops follow in the next


def results_at_stops(page: Page) -> list[Result]:
    """Return what is known at each stop. A result that is still missing is busy."""
    if not can_slide(page.settings):
        return []
    tracked = page.visit.tracked()
    return [
        page.visit.results.known(at_length(page.settings, l_gp), tracked)
        for l_gp in stop_lengths(page.settings)
    ]


def add_stops(page: Page, results: list[Result], published: Result | None) -> None:
    """Describe each stop, and have the nearest that is missing computed while the workers are idle."""
    visit = page.visit
    if not results:
        return
    here = page.result
    before = here if here.has_bands else visit.before  # the result that a drag begins from
    waiting = without_estimates(page, forecast_cards(page, here, before, None))
    waiting |= {"traces": Card(is_absent=True), "without_chains": Card(None, "This l_gp is not ready yet.")}
    page.stops = [Stop(not_ready(), waiting)] * len(results)
    if page.is_first:  # the plots on screen come first
        visit.needs.look_again(0)
        return

    missing = []
    deadline = time.thread_time() + _SECONDS_FOR_NEW_STOPS
    nearest = nearest_stop(page.settings)
    for place in sorted(range(len(results)), key=lambda each: abs(each - nearest)):
        result = results[place]
        if subject_of(result.settings) == subject_of(page.settings):
            page.stops[place] = Stop(verdicts(page, here), dict(page.cards))
            continue
        of_the_paper = published_settings(page, result.settings)
        beside = visit.results.known(of_the_paper) if of_the_paper else None
        missing += [each.settings for each in (result, beside) if each and each.is_busy]
        if result.is_busy:
            continue
        if time.thread_time() > deadline and not visit.needs.was_held(result.data):
            visit.needs.look_again(0)
            continue
        visit.needs.hold(result.data)
        cards = forecast_cards(page, result, before, beside) | fourth_cards(page, result, results)
        page.stops[place] = Stop(verdicts(page, result), cards)

    is_asked_for_first = here.is_busy or (published is not None and published.is_busy)
    if missing and not is_asked_for_first:
        visit.results.preview(missing[0], is_spare=True)
