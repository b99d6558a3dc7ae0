"""Ticked runs overlaid, with the settings in which they differ."""

from markupsafe import Markup

from enor.errors import EnorError
from enor.plots import COMPARED, EMPTY, MOST_COMPARED, run_look, tested_waves
from enor.results import Run, compare
from enor.settings import PARAMETERS
from enor.text import wording
from enor_app.reporting.descriptions import short_names
from enor_app.reporting.markup import group, joined, note, table, tag
from enor_app.server.run_store import Entry
from enor_app.views.card import card
from enor_app.views.controls import NOTHING, picker
from enor_app.views.page import Card, Page


def comparison(page: Page, entries: list[Entry]) -> Markup:
    """Compare the runs among the entries, and name each entry that is left out."""
    visit = page.visit
    runs, left_out = _runs_among(page, entries)
    if len(runs) < 2:
        return joined(map(note, left_out))
    names = short_names([title for title, _ in runs])
    named = tuple((name, run.predictions or EMPTY) for name, (_, run) in zip(names, runs, strict=True))
    waves = visit.needs.derive(tested_waves, named)
    wave = picker(page, "compared_wave", "Wave", {str(place): each.label for place, each in enumerate(waves)})
    cards = []
    for name in reversed(COMPARED):
        place, menu = (wave.place, wave.menu) if name == "packet" else (0, NOTHING)
        shown = Card(
            page.chart("comparison", named, name, place), subject=f"{[each.key for each in entries]} {place}"
        )
        cards.append(card(page, f"compared_{name}", shown, *filter(None, [menu]), kind="tall"))
    side_by_side = group("stack panel", visit.needs.derive(_side_by_side, runs))
    return joined([*map(note, left_out), group("cards", *cards), side_by_side])


def _runs_among(page: Page, entries: list[Entry]) -> tuple[tuple[tuple[str, Run], ...], list[str]]:
    visit = page.visit
    runs: list[tuple[str, Run]] = []
    left_out = []
    for entry in entries:
        title = entry.title_for(visit.visitor)
        try:
            if entry.is_sweep:
                raise EnorError("It is a sweep.")
            if len(runs) == MOST_COMPARED:
                raise EnorError(f"At most {MOST_COMPARED} runs can be.")
            run = visit.needs.hold(visit.host.runs.load(entry.key))
            assert isinstance(run, Run)
            runs.append((title, run))
        except EnorError as error:
            left_out.append(f"“{title}” is not compared. {visit.in_words(str(error))}")
    return tuple(runs), left_out


def _side_by_side(titled: tuple[tuple[str, Run], ...]) -> Markup:
    found = compare([run for _, run in titled])
    headings = [
        tag("span", tag("span", "■ ", style=f"color:{run_look(place, title).colour}"), title, class_="name")
        for place, (title, _) in enumerate(titled)
    ]
    rows: list[list[object]] = [
        [PARAMETERS[key].label, *(cell if cell == wording.NO_VALUE else tag("mark", cell) for cell in cells)]
        for key, cells in found.settings.items()
    ]
    if not rows:
        rows.append(["Settings", *["the same"] * len(titled)])
    rows += [[label, *cells] for label, cells in found.scores.items()]
    side_by_side = table(("Differing settings, then scores", *headings), rows, "prose wide tight")
    return joined([*map(note, found.notes), side_by_side])
