"""A visitor's own input, as pictures and in words."""

import xarray as xr
from markupsafe import Markup

from enor.settings import specimen_of, what_was_read
from enor_app.reporting.markup import group, joined, note, tag
from enor_app.views.card import card
from enor_app.views.page import Card, Page


def own_input(page: Page, given: xr.Dataset) -> Markup:
    """`given` holds the record, if there is one, and the learnt dispersion once that is known."""
    source = page.visit.form.choices.input
    subject = source.source if source else ""
    cards = {
        name: Card(page.chart(name, given), subject=subject)
        for name in specimen_of(page.settings).input_charts
    }
    if source and source.log is not None:
        cards["log"] = Card(page.chart("log", source.log), subject=subject)
        if source.log.lengths.size > 1:
            cards["averaging"] = Card(page.chart("averaging", source.log), subject=subject)
    parts = (
        [group("cards", *(card(page, *each) for each in cards.items()), data_key="input")] if cards else []
    )
    if words := " ".join(page.visit.needs.derive(what_was_read, page.settings)):
        heading = f"What was read from {source.name}. " if source and source.name else "What was read. "
        parts.append(group("panel", note(tag("b", heading), page.visit.in_words(words))))
    return joined(parts)
