"""The place of a chart on the page. The browser fills it with the title, legend, plots and caption."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from markupsafe import Markup

from enor.plots import chart_csv
from enor_app.reporting.file_names import file_name
from enor_app.reporting.markup import group, tag
from enor_app.session.downloads import Download
from enor_app.views.page import Action, Card, Drawn, Page


def card(
    page: Page, name: str, shown: Card, *controls: Markup, kind: str = "", on_click: Action | None = None
) -> Markup:
    """`on_click` gets the place of a click along the x axis, as text."""
    page.cards[name] = shown._replace(message=page.visit.in_words(shown.message))
    page.on(f"csv:{name}", partial(_as_csv, shown))
    if on_click:
        page.on(f"click:{name}", on_click)
    figures = page.tried_lesson.setup.get("figures", []) if page.tried_lesson else []
    if name in figures:
        kind += " of-lesson alone" if len(figures) == 1 else " of-lesson"
    corner = [group("corner", *controls)] if controls else []
    place = tag("div", data_card=name, data_clickable=bool(on_click))
    return tag("section", *corner, place, class_=f"card {kind} plot-{name}", data_key=name)


def _as_csv(shown: Card, moment: str) -> Download | None:
    drawn = shown.film[int(moment)] if shown.film else shown.drawn
    if drawn is None:
        return None
    beside = {look.label: each.chart for look, each in shown.beside.items() if each}
    return Download(
        file_name(drawn.chart.title.lower(), ".csv"), chart_csv(drawn.chart, beside).encode("utf-8-sig")
    )


def described(cards: Mapping[str, Card], parts: dict[str, bytes]) -> dict[str, Any]:
    """Describe cards as `assets/scripts/cards.js` reads them, and add their frames to `parts`."""

    def name_of(drawn: Drawn | None) -> str | None:
        if drawn is None:
            return None
        parts.update(drawn.frame.parts)
        return drawn.frame.name

    return {
        name: {
            "frame": name_of(card.drawn),
            "message": card.message,
            "subject": card.subject,
            "title": card.title,
            "isAbsent": card.is_absent,
            "beside": [
                {"look": look._asdict(), "frame": name_of(each)} for look, each in card.beside.items()
            ],
            "player": card.player,
            "film": list(map(name_of, card.film)),
        }
        for name, card in cards.items()
    }
