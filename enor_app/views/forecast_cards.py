"""The cards that follow l_gp: the bar, the packet, the group velocity and the kernel."""

from collections.abc import Mapping

import xarray as xr

from enor.plots import axis, packet_labels, style
from enor.previews import bar_preview
from enor.settings import PARAMETERS, Settings, differences, specimen_of, units_of
from enor_app.reporting.descriptions import brief, length_text
from enor_app.server.previews import published_method, subject_of
from enor_app.session.results import Result
from enor_app.views.controls import Picked, menu
from enor_app.views.next_steps import has_published
from enor_app.views.page import Card, Drawn, Page, drawn

_PUBLISHED = "The published method: "


def forecast_cards(
    page: Page, result: Result, before: Result | None, published: Result | None
) -> dict[str, Card]:
    packet = packet_place(page, result.data)
    before_look = style.BEFORE._replace(label=_before_label(page, before, result.settings))

    def card(name: str, message: str = "", subject: str = "") -> Card:
        def chart_of(each: Result | None) -> Drawn | None:
            return _chart(page, name, each.data, result.data, packet) if each and each.has_bands else None

        own = _chart(page, name, result.data, result.data, packet)
        beside = {style.PUBLISHED: chart_of(published), before_look: chart_of(before)}
        if name == "packet" and own and published:
            own = page.visit.needs.derive(_with_score_of, own, beside[style.PUBLISHED])
        return Card(own, result.why_empty or message, subject, beside)

    cards = {
        "packet": card("packet", subject=str(packet)),
        "group_velocity": card("group_velocity"),
        "kernel": card("kernel", "" if "kernel_nor" in result.data else "Fitting the kernel…"),
    }
    if "bar" in specimen_of(result.settings).layer_charts:
        cards["bar"] = Card(page.chart("bar", specimen(page, result)))
    return cards


def without_estimates(page: Page, cards: Mapping[str, Card]) -> dict[str, Card]:
    """Return the cards with only what does not depend on l_gp."""
    return {
        name: card._replace(
            drawn=card.drawn and page.visit.needs.derive(_without_estimate, card.drawn),
            beside={**card.beside, style.PUBLISHED: None} if card.beside else {},
        )
        for name, card in cards.items()
    }


def published_settings(page: Page, settings: Settings) -> Settings | None:
    """Return the settings of the published method, if it is to be drawn beside these."""
    return published_method(settings) if page.visit.view.shows_published and has_published(settings) else None


def specimen(page: Page, result: Result) -> xr.Dataset:
    """Return the bar with draws of its error field, or the record. Neither waits for a preview."""
    if "midpoint" in result.data.coords:
        return result.data
    return page.visit.needs.derive(bar_preview, subject_of(result.settings))


def packet_place(page: Page, data: xr.Dataset) -> int:
    """Return the place of the packet that is nearest in frequency to the picked one."""
    return page.visit.needs.derive(_nearest_packet, data, page.picks.get("packet", ""))


def _nearest_packet(data: xr.Dataset, picked: str) -> int:
    try:
        return int(abs(axis(data, "packet_nominal") - float(picked)).argmin())
    except ValueError:  # nothing is picked, or there are no packets yet
        return 0


def packet_picker(page: Page, data: xr.Dataset, other: str = "") -> Picked:
    """Make the menu of packets. `other` is the label of a typed frequency that is shown in their place."""
    values = [f"{omega:g}" for omega in axis(data, "packet_nominal")]
    options = dict(zip(values, page.visit.needs.derive(packet_labels, data), strict=True))
    place = packet_place(page, data)
    value = "" if other or not values else values[place]
    if not value:
        options[""] = other or "–"
    label = specimen_of(page.settings).test_menu
    html = menu(
        page, "packet", label, options, value, lambda chosen: page.visit.pick(packet=chosen, omega="")
    )
    return Picked(html, value, place)


def _chart(page: Page, name: str, data: xr.Dataset, own: xr.Dataset, packet: int) -> Drawn | None:
    """Draw `data` for a card of the result `own`. Another frequency or time would not be the same packet."""
    if name == "group_velocity":
        return page.chart(name, data)
    if name == "kernel":
        return page.chart(name, data, True)
    place = packet if data is own else page.visit.needs.derive(_same_packet, data, own, packet)
    return None if place is None else page.chart(name, data, place, True)


def _same_packet(data: xr.Dataset, own: xr.Dataset, packet: int) -> int | None:
    if "packet_dns" not in own or float(data["packet_time"]) != float(own["packet_time"]):
        return None
    frequencies = list(axis(data, "packet"))
    wanted = axis(own, "packet")[packet]
    return frequencies.index(wanted) if wanted in frequencies else None


def _with_score_of(own: Drawn, published: Drawn | None) -> Drawn:
    score = published.chart.caption.partition(". ")[0].removesuffix(".") if published else "not ready yet"
    caption = f"{own.chart.caption} {_PUBLISHED}{score[:1].lower()}{score[1:]}."
    return drawn(own.chart._replace(caption=caption))


def _without_estimate(shown: Drawn) -> Drawn:
    return drawn(shown.chart.without_estimate(shown.chart.caption and "This l_gp is not ready yet."))


def _before_label(page: Page, before: Result | None, settings: Settings) -> str:
    """Name the earlier result by the first setting in which it differs."""
    if before is None:
        return style.BEFORE.label
    return page.visit.needs.derive(_label_of_difference, subject_of(before.settings), subject_of(settings))


def _label_of_difference(earlier: Settings, later: Settings) -> str:
    keys = differences(earlier, later)
    if keys == ["model.l_gp"]:
        return f"Before: l_gp {length_text(earlier)}"
    if len(keys) == 1 and not isinstance(earlier[keys[0]], tuple):
        value = brief(units_of(earlier).text(keys[0], earlier[keys[0]]))
        return f"Before: {PARAMETERS[keys[0]].label} {value}"
    return style.BEFORE.label
