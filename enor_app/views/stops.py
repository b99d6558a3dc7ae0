"""What the browser needs to answer the l_gp slider by itself."""

import time

from enor_app.server.previews import at_length, stop_lengths, subject_of
from enor_app.session.results import Result
from enor_app.views.forecast_cards import forecast_cards, published_settings, without_estimates
from enor_app.views.page import Page, Stop
from enor_app.views.setting_controls import can_slide, nearest_stop
from enor_app.views.traces import traces_card
from enor_app.views.verdicts import not_ready, verdicts

_SECONDS_FOR_NEW_STOPS = 0.03  # of processor time in one drawing; the other stops follow in the next


def add_stops(page: Page, published: Result | None) -> None:
    """Describe each stop, and have the nearest that is missing computed while the workers are idle."""
    visit = page.visit
    if not can_slide(page.settings):
        return
    here = page.result
    before = here if here.has_bands else visit.before  # the result that a drag begins from
    cards = without_estimates(page, forecast_cards(page, here, before, None))
    waiting = Stop(not_ready(), cards | {"traces": traces_card(page, Result(page.settings))})
    lengths = stop_lengths(page.settings)
    page.stops = [waiting] * len(lengths)
    if page.is_first:  # the plots on screen come first
        visit.needs.look_again(0)
        return

    missing = []
    deadline = time.thread_time() + _SECONDS_FOR_NEW_STOPS
    nearest = nearest_stop(page.settings)
    for place in sorted(range(len(lengths)), key=lambda each: abs(each - nearest)):
        settings = at_length(page.settings, lengths[place])
        if subject_of(settings) == subject_of(page.settings):
            page.stops[place] = Stop(verdicts(page, here), dict(page.cards))
            continue
        result = visit.results.known(settings, visit.tracked())
        of_the_paper = published_settings(page, settings)
        beside = visit.results.known(of_the_paper) if of_the_paper else None
        missing += [each.settings for each in (result, beside) if each and each.is_busy]
        if result.is_busy:
            continue
        if time.thread_time() > deadline and not visit.needs.was_held(result.data):
            visit.needs.look_again(0)
            continue
        visit.needs.hold(result.data)
        cards = forecast_cards(page, result, before, beside)
        page.stops[place] = Stop(verdicts(page, result), cards | {"traces": traces_card(page, result)})

    is_asked_for_first = here.is_busy or (published is not None and published.is_busy)
    if missing and not is_asked_for_first:
        visit.results.preview(missing[0], is_spare=True)
