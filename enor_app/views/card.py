"""The place of a chart on the page. The browser fills it with the title, legend, plots and caption."""

from functools import partial

from markupsafe import Markup

from enor_app.reporting.file_names import file_name
from enor_app.reporting.markup import group, tag
from enor_app.session.downloads import Download
from enor_app.views.page import Action, Card, Page


def card(
    page: Page, name: str, shown: Card, *controls: Markup, kind: str = "", on_click: Action | None = None
) -> Markup:
    """`on_click` gets the place of a click along the x axis, as text."""
    page.cards[name] = shown._replace(message=page.visit.in_words(shown.message))
    page.on(f"csv:{name}", partial(_as_csv, shown))
    if on_click:
        page.on(f"click:{name}", on_click)
    corner = [group("corner", *controls)] if controls else []
    place = tag("div", data_card=name, data_clickable=bool(on_click))
    return tag("section", *corner, place, class_=f"card {kind} plot-{name}", data_key=name)


def _as_csv(shown: Card, moment: str) -> Download | None:
    drawn = shown.film[int(moment)] if shown.film else shown.drawn
    if drawn is None:
        return None
    beside = {look.label: each.chart for look, each in shown.beside.items() if each}
    return Download(
        file_name(drawn.chart.title.lower(), ".csv"), drawn.chart.to_csv(beside).encode("utf-8-sig")
    )
