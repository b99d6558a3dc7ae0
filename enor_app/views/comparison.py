"""Ticked runs overlaid, with the settings in which they differ."""

import textwrap

from markupsafe import Markup

from enor.plots import COMPARED, EMPTY, axis, run_look
from enor.results import Run
from enor.settings import PARAMETERS, applies, differences
from enor.text import wording
from enor_app.reporting.descriptions import brief
from enor_app.reporting.markup import group, table, tag
from enor_app.server.run_store import Entry
from enor_app.views.card import card
from enor_app.views.controls import picker
from enor_app.views.page import Card, Page

MOST_COMPARED = 4
_LONGEST_NAME = 44


def comparison(page: Page, entries: list[Entry]) -> Markup:
    visit = page.visit
    titled = tuple(
        (each.title_for(visit.visitor), visit.needs.hold(visit.host.runs.load(each.key))) for each in entries
    )
    runs = tuple((title, run) for title, run in titled if isinstance(run, Run))
    named = tuple(
        (textwrap.shorten(title, _LONGEST_NAME, placeholder="…"), run.predictions or EMPTY)
        for title, run in runs
    )
    frequencies = sorted({float(omega) for _, data in named for omega in axis(data, "packet_nominal")})
    packet = picker(page, "packet", "Frequency", {f"{omega:g}": f"ω = {omega:g}" for omega in frequencies})
    omega = frequencies[packet.place] if frequencies else None
    cards = [group("card holds-table", visit.needs.derive(_side_by_side, runs))]
    for name in reversed(COMPARED):
        shown = Card(
            page.chart("comparison", named, name, omega), subject=f"{[each.key for each in entries]} {omega}"
        )
        cards.append(card(page, f"compared_{name}", shown, *([packet.menu] if name == "packet" else [])))
    return group("cards", *cards)


def _side_by_side(titled: tuple[tuple[str, Run], ...]) -> Markup:
    runs = [run for _, run in titled]
    headings = [
        tag("span", tag("span", "■ ", style=f"color:{run_look(place, title).colour}"), title, class_="name")
        for place, (title, _) in enumerate(titled)
    ]
    differing = {
        key for first in runs for second in runs for key in differences(first.settings, second.settings)
    }
    rows: list[list[object]] = [
        [PARAMETERS[key].label, *(_marked_value(run, key) for run in runs)]
        for key in PARAMETERS
        if key in differing
    ]
    if not rows:
        rows.append(["Settings", *["the same"] * len(runs)])
    figures = [wording.run_figures(run.summary) for run in runs]
    for label in dict.fromkeys(label for each in figures for label in each):
        rows.append([label, *(each.get(label, wording.NO_VALUE) for each in figures)])
    return table(("Differing settings, then scores", *headings), rows, "prose wide tight")


def _marked_value(run: Run, key: str) -> str:
    return tag("mark", brief(run.settings[key])) if applies(key, run.settings) else wording.NO_VALUE
