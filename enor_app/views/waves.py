"""The Waves tab: a packet of any frequency on its way, and how waves disperse."""

import panel_material_ui as mui
import xarray as xr

from enor.errors import SettingsError
from enor.plots import (
    EMPTY,
    axis,
    dispersion_chart,
    film_chart,
    measured_velocity_chart,
    packet_chart,
    packet_labels,
)
from enor.previews import FRAMES, film, new_packet
from enor.results import Run
from enor.settings import Settings
from enor_app.server.job_manager import JobManager
from enor_app.session.background import LatestResult
from enor_app.session.session import Session
from enor_app.views.card import Card
from enor_app.views.parts import View, box, row
from enor_app.views.pickers import Picker
from enor_app.views.player import Player


class Waves(View):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._frequency, self._player = Picker("Frequency", 125), Player("Time", FRAMES, 0.15)
        self._player.go_to(FRAMES // 2)
        self._other = mui.TextInput(
            label="Any other ω", size="small", margin=0, width=150,
            description="A packet of this frequency is sent through the stored draws; nothing is sampled anew.",
        )  # fmt: skip
        self._frequency.layout.param.watch(lambda _: self._other.param.update(value=""), "value")
        self._exact, self._film = (LatestResult(session.manager.shared_results, _film) for _ in range(2))
        self._arrival = LatestResult(session.manager.shared_results, _arrival)
        self._cards = {
            name: Card(session, name, kind="tall") for name in ("film", "arrival", "dispersion", "measured")
        }
        film_card, *others = self._cards.values()
        tools = row("wrap tools", self._frequency, self._other, *self._player.widgets)
        self.layout = box("stack", tools, film_card, box("cards three", *others))

    def refresh(self) -> None:
        session, data, cards, key = self._session, self._session.shown, self._cards, self._session.tracker.key
        cards["dispersion"].plot(dispersion_chart, data, subject=key)
        cards["measured"].plot(measured_velocity_chart, data, subject=key)
        if omega := session.lesson_requests.pop("frequency", None):
            self._frequency.prefer(f"ω = {omega}")
        if session.lesson_requests.pop("play", None):
            self._player.play()
        index, typed = self._frequency.follow(packet_labels(data)), self._other.value.strip()
        if waiting := session.why_no_packets:
            cards["film"].plot(film_chart, EMPTY, 0, message=waiting)
            cards["arrival"].plot(packet_chart, EMPTY, 0, message=waiting)
            return
        omega = typed or repr(float(axis(data, "packet")[index]))
        ended = None if session.tracker.job or session.tracker.elsewhere else session.run
        ended = ended if ended and ended.summary["draws"] else None
        self._show_film(ended, omega)
        if not typed:
            cards["arrival"].plot(packet_chart, data, index, subject=(key, omega))
        elif ended is None:
            message = "Other frequencies are scored once a run has ended with draws."
            cards["arrival"].plot(packet_chart, EMPTY, 0, message=message)
        else:
            arrival = self._arrival.poll(session.manager, ended, omega) or EMPTY
            message = "Predicting…" if self._arrival.busy else self._arrival.problem
            cards["arrival"].plot(packet_chart, arrival, 0, subject=id(arrival), message=message)

    def _show_film(self, ended: Run | None, omega: str) -> None:
        """Show the DNS at once, and the model's bands when they are ready."""
        session, banded = self._session, None
        exact = self._exact.poll(session.manager, session.shown_settings, None, omega)
        message = "Sending the packet…" if self._exact.busy else self._exact.problem
        if ended and not message:
            banded = self._film.poll(session.manager, session.shown_settings, ended, omega)
            banded, message = (None, "") if self._film.busy else (banded, self._film.problem)
        frame = self._player.frame(session.may_redraw and not message)
        self._cards["film"].plot(
            film_chart, banded or exact or EMPTY, frame, subject=id(exact), message=message
        )


def _film(manager: JobManager, settings: Settings, run: Run | None, omega: str) -> xr.Dataset:
    return manager.with_workers(film, settings, run and run.draws, _frequency(omega))


def _arrival(manager: JobManager, run: Run, omega: str) -> xr.Dataset:
    return manager.with_workers(new_packet, run.settings, run.draws, _frequency(omega))


def _frequency(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise SettingsError(f"The frequency must be a number, such as 2.5, not {text[:30]!r}.") from None
