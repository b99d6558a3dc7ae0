"""What a sweep has found so far, and what it recommends for single purposes."""

from functools import partial
from pathlib import Path

from markupsafe import Markup

from enor.plots import EMPTY, packet_labels
from enor.results import Sweep, recommend_l_gp, run_folder
from enor.text import wording
from enor_app.reporting.markup import group, joined, note, tag
from enor_app.session.results import Watched
from enor_app.views.card import card
from enor_app.views.controls import button, picker
from enor_app.views.page import Card, Page

_CURVES = {
    "measured_velocity": "Measured group velocity",
    "group_velocity": "Group velocity",
    "kernel": "Kernel",
}


def sweep_results(page: Page, watched: Watched) -> Markup:
    sweep: Sweep = watched.result
    scores = [
        card(
            page,
            "best",
            Card(page.chart("best", sweep.scores, sweep.values), subject=watched.key),
            kind="tall",
        )
    ]
    if "group_velocity_error" in sweep.scores:
        shown = Card(page.chart("score", sweep.scores, sweep.values, "velocity_error"), subject=watched.key)
        scores.insert(0, card(page, "sweep_velocity_error", shown, kind="tall"))
    return joined(
        [_side_by_side(page, watched), _by_purpose(page, watched), group("cards", *scores, data_key="scores")]
    )


def _side_by_side(page: Page, watched: Watched) -> Markup:
    sweep: Sweep = watched.result
    runs = {
        wording.length(l_gp, sweep.scores.attrs): sweep.runs[l_gp]
        for l_gp in sorted(sweep.runs, reverse=True)
    }
    curves = _CURVES | {str(place): label for place, label in enumerate(packet_labels(sweep.scores))}
    if "group_velocity_error" not in sweep.scores:
        del curves["measured_velocity"]
    curve = picker(page, "curve", "Side by side", curves)
    left = picker(page, "left", "l_gp", list(runs))
    right = picker(page, "right", "l_gp", [name for name in runs if name != left.value], usual=len(runs))
    cards = []
    for name, side in (("left", left), ("right", right)):
        data = runs[side.value].predictions or EMPTY
        chart = (
            page.chart(curve.value, data)
            if curve.value in _CURVES
            else page.chart("packet", data, int(curve.value))
        )
        shown = Card(chart, subject=f"{watched.key} {curve.value} {side.value}")
        cards.append(card(page, name, shown, side.menu, kind="tall"))
    return joined([group("row wrap tools", curve.menu), group("cards", *cards, data_key="sides")])


def _by_purpose(page: Page, watched: Watched) -> Markup:
    scores = watched.result.scores
    packet = picker(page, "far_packet", "Far packet", packet_labels(scores))
    rows = []
    for purpose, l_gp, reason in page.visit.needs.derive(recommend_l_gp, scores, packet.place):
        adopt = partial(page.visit.open, run_folder(Path(watched.key), l_gp).as_posix())
        label = f"Adopt {wording.length(l_gp, scores.attrs)}"
        words = group("grow", note(tag("b", f"{purpose}: "), reason))
        rows.append(group("row wrap", words, button(page, label, adopt, name=f"adopt:{purpose}")))
    heading = group("row wrap tools", tag("h3", "If only one purpose matters", class_="grow"), packet.menu)
    return group("stack panel", heading, *rows, data_key="purposes")
