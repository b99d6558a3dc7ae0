"""The Waves tab: a packet of any frequency on its way, and how waves disperse."""

from functools import partial

import xarray as xr
from markupsafe import Markup

from enor.errors import SettingsError
from enor.execution import Mapper
from enor.plots import LOSS_CHARTS, axis, chart_of, has_loss
from enor.previews import FRAMES, film, new_packet
from enor.results import Run
from enor.settings import Settings, scales_of, specimen_of
from enor.text.wording import with_unit
from enor_app.reporting.markup import group, joined
from enor_app.server.previews import subject_of
from enor_app.views.card import card
from enor_app.views.controls import player, problem, refusal, text_box
from enor_app.views.forecast_cards import packet_picker
from enor_app.views.own_drive import own_drive
from enor_app.views.page import Card, Drawn, Page, drawn

FILM = "film"
_OTHER_HELP = "A packet of this frequency is sent through the stored draws; nothing is sampled anew."
_SECONDS_A_FRAME = 0.15


def waves(page: Page) -> Markup:
    data = page.result.data
    why_empty = page.result.why_empty
    takes_any_packet = specimen_of(page.settings).takes_any_packet
    typed = page.picks.get("omega", "") if takes_any_packet else ""
    unit = scales_of(page.settings).shown(0, -1)[1]
    picked = packet_picker(page, data, typed and (with_unit(typed, unit) if unit else f"ω = {typed}"))
    arrival = Card(page.chart("packet", data, picked.place), why_empty, picked.value)
    cards = {"arrival": arrival, "dispersion": Card(page.chart("dispersion", data), why_empty)}
    if has_loss(data):
        cards = {name: Card(page.chart(name, data)) for name in LOSS_CHARTS} | cards
    if not takes_any_packet:
        return joined([group("row wrap tools", picked.menu), _grid(page, cards), own_drive(page)])

    label = f"Any other frequency ({unit})" if unit else "Any other ω"
    other = text_box(page, "omega", label, typed, partial(_enter_frequency, page), _OTHER_HELP)
    time = player(page, FILM, "Time", _SECONDS_A_FRAME, [""] * FRAMES, first=FRAMES // 2)
    tools = joined([group("row wrap tools", picked.menu, other, time), refusal(page, "omega")])
    try:
        omega = _frequency(typed, page.settings) if typed else None
    except SettingsError as error:  # from a link
        return joined([tools, problem(page, str(error))])
    if omega is not None:
        cards["arrival"] = _arrival_of_another(page, omega)
    elif "packet_dns" in data:
        omega = float(axis(data, "packet")[picked.place])
    if not has_loss(data):
        cards["measured"] = Card(page.chart("measured_velocity", data), why_empty)
    if not int(data.get("periodic", 1)):
        cards["localisation"] = Card(page.chart("localisation", data))
    elif not has_loss(data):
        cards["localisation"] = Card(
            None, why_empty or "A periodic bar traps no waves.", title="Localisation length"
        )
    cards = {"film": _film_card(page, omega)} | cards
    return joined([tools, _grid(page, cards), own_drive(page)])


def _grid(page: Page, cards: dict[str, Card]) -> Markup:
    return group("cards", *(card(page, name, shown, kind="tall") for name, shown in cards.items()))


def _enter_frequency(page: Page, text: str) -> None:
    if text.strip():
        _frequency(text, page.settings)
    page.visit.pick(omega=text.strip())


def _frequency(text: str, settings: Settings) -> float:
    """Read what was typed in the units of the plots."""
    scales = scales_of(settings)
    try:
        return scales.read(text, 0, -1, scales.shown(0, -1)[0])
    except ValueError as error:
        raise SettingsError(f"The frequency must be a number, such as 2.5: {error}") from None


def _ended_run(page: Page) -> Run | None:
    run = page.result.run
    return run if run and run.summary["status"] != "running" and run.summary["draws"] else None


def _arrival_of_another(page: Page, omega: float) -> Card:
    run = _ended_run(page)
    if run is None:
        return Card(
            None, "Other frequencies are scored once a run has ended with draws.", title="Wave packet"
        )
    work = page.visit.needs.compute((_arrival, run, omega))
    if work.value is None:
        return Card(None, work.problem or "Predicting…", title="Wave packet")
    return Card(page.chart("packet", work.value, 0), subject=str(omega))


def _film_card(page: Page, omega: float | None) -> Card:
    """Show the exact wave at once, and the model's bands when they are ready."""
    waiting = Card(None, page.result.why_empty or "Sending the packet…", title="A packet on its way")
    if omega is None:
        return waiting
    work = page.visit.needs.compute((_film, subject_of(page.settings), None, omega))
    if work.value and (run := _ended_run(page)):
        with_bands = page.visit.needs.compute((_film, run.settings, run, omega))
        work = with_bands if with_bands.is_done else work
    if work.value is None:
        return waiting._replace(message=work.problem or waiting.message)
    return Card(subject=str(omega), player=FILM, film=work.value)


def _arrival(run: Run, omega: float, map_: Mapper) -> xr.Dataset:
    assert run.draws is not None
    return new_packet(run.settings, run.draws, omega, map_)


def _film(settings: Settings, run: Run | None, omega: float, map_: Mapper) -> list[Drawn]:
    frames = film(settings, run.draws if run else None, omega, map_)
    title = f"A packet of {scales_of(settings).frequency(omega)} on its way"
    return [drawn(chart_of("film", frames, moment)._replace(title=title)) for moment in range(FRAMES)]
