"""The Waves tab: a packet of any frequency on its way, and how waves disperse."""

import panel_material_ui as mui
import xarray as xr

from enor.errors import SettingsError
from enor.runs.packets import FRAMES, packet_at, packet_film
from enor.runs.run import Run
from enor.settings import Settings
from enor_app.background import Latest
from enor_app.plots.bands import EMPTY, axis
from enor_app.plots.dispersion import dispersion_chart, measured_velocity_chart
from enor_app.plots.packets import film_chart, packet_chart, packet_labels
from enor_app.server.laboratory import Laboratory
from enor_app.views.card import Card
from enor_app.views.parts import View, box, row
from enor_app.views.pickers import Picker
from enor_app.views.player import Player
from enor_app.visit import Visit


class Waves(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__()
        self._visit = visit
        self._frequency, self._player = Picker("Frequency", 125), Player("Time", FRAMES, 0.15)
        self._player.go_to(FRAMES // 2)
        self._other = mui.TextInput(
            label="Any other ω", size="small", margin=0, width=150,
            description="A packet of this frequency is sent through the stored draws; nothing is sampled anew.",
        )  # fmt: skip
        self._frequency.layout.param.watch(lambda _: self._other.param.update(value=""), "value")
        self._exact, self._film = (Latest(visit.lab.common, _film) for _ in range(2))
        self._arrival = Latest(visit.lab.common, _arrival)
        self._cards = {
            name: Card(visit, name, kind="tall") for name in ("film", "arrival", "dispersion", "measured")
        }
        film, *others = self._cards.values()
        tools = row("wrap tools", self._frequency, self._other, *self._player.widgets)
        self.layout = box("stack", tools, film, box("cards three", *others))

    def refresh(self) -> None:
        visit, data, cards, key = self._visit, self._visit.shown, self._cards, self._visit.watch.key
        cards["dispersion"].plot(dispersion_chart, data, subject=key)
        cards["measured"].plot(measured_velocity_chart, data, subject=key)
        if omega := visit.cues.pop("frequency", None):
            self._frequency.prefer(f"ω = {omega}")
        if visit.cues.pop("play", None):
            self._player.play()
        index, typed = self._frequency.follow(packet_labels(data)), self._other.value.strip()
        if waiting := visit.why_no_packets:
            cards["film"].plot(film_chart, EMPTY, 0, message=waiting)
            cards["arrival"].plot(packet_chart, EMPTY, 0, message=waiting)
            return
        omega = typed or repr(float(axis(data, "packet")[index]))
        ended = None if visit.watch.job or visit.watch.elsewhere else visit.run
        ended = ended if ended and ended.summary["draws"] else None
        self._show_film(ended, omega)
        if not typed:
            cards["arrival"].plot(packet_chart, data, index, subject=(key, omega))
        elif ended is None:
            message = "Other frequencies are scored once a run has ended with draws."
            cards["arrival"].plot(packet_chart, EMPTY, 0, message=message)
        else:
            arrival = self._arrival.poll(visit.lab, ended, omega) or EMPTY
            message = "Predicting…" if self._arrival.busy else self._arrival.problem
            cards["arrival"].plot(packet_chart, arrival, 0, subject=id(arrival), message=message)

    def _show_film(self, ended: Run | None, omega: str) -> None:
        """The DNS is there at once, and the model's bands join it."""
        visit, banded = self._visit, None
        exact = self._exact.poll(visit.lab, visit.shown_settings, None, omega)
        message = "Sending the packet…" if self._exact.busy else self._exact.problem
        if ended and not message:
            banded = self._film.poll(visit.lab, visit.shown_settings, ended, omega)
            banded, message = (None, "") if self._film.busy else (banded, self._film.problem)
        frame = self._player.frame(visit.unhurried and not message)
        self._cards["film"].plot(
            film_chart, banded or exact or EMPTY, frame, subject=id(exact), message=message
        )


def _film(lab: Laboratory, settings: Settings, run: Run | None, omega: str) -> xr.Dataset:
    return lab.with_workers(packet_film, settings, run, _frequency(omega))


def _arrival(lab: Laboratory, run: Run, omega: str) -> xr.Dataset:
    return lab.with_workers(packet_at, run, _frequency(omega))


def _frequency(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise SettingsError(f"The frequency must be a number, such as 2.5, not {text[:30]!r}.") from None
