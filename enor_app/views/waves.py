"""The Waves tab: a packet of any frequency on its way, and how waves disperse."""

import panel_material_ui as mui
import xarray as xr

from enor.errors import SettingsError
from enor.plots import (
    EMPTY,
    axis,
    dispersion_chart,
    film_chart,
    localisation_chart,
    measured_velocity_chart,
    packet_chart,
    packet_labels,
)
from enor.previews import FRAMES, film, new_packet
from enor.results import Run
from enor.settings import Settings, scales_of
from enor_app.server.job_manager import JobManager
from enor_app.session.background import LatestResult
from enor_app.views.card import Card
from enor_app.views.own_drive import OwnDrive
from enor_app.views.parts import View, box, redraws, row
from enor_app.views.pickers import Picker
from enor_app.views.player import Player

_CHOICE = "screen.data", "tracker.job", "frequency.picked", "other.value"


class Waves(View):
    def build(self) -> None:
        session = self.session
        self.frequency = Picker("Frequency", 125)
        self.player = Player(
            session.scheduler, "Time", FRAMES, 0.15, lambda: self.active and not self.exact.busy
        )
        self.player.go_to(FRAMES // 2)
        self.other = mui.TextInput(
            label="Any other ω", size="small", margin=0, width=190,
            description="A packet of this frequency is sent through the stored draws; nothing is sampled anew.",
        )  # fmt: skip
        self.frequency.param.watch(lambda _: self.other.param.update(value=""), "picked")
        self.exact, self.banded, self.arrival = (
            LatestResult(session.scheduler, session.manager.shared_results, each)
            for each in (_film, _film, _arrival)
        )
        names = "film", "arrival", "dispersion", "measured", "localisation"
        self._cards = {name: Card(session, name, kind="tall") for name in names}
        film_card, *others = self._cards.values()
        tools = row("wrap tools", self.frequency, self.other, *self.player.widgets)
        self._of_bars = [
            self.other,
            *self.player.widgets,
            *(self._cards[n].layout for n in ("film", *names[3:])),
        ]
        self.layout = box("stack", tools, film_card, box("cards", *others), OwnDrive(session))

    @redraws("screen.data")
    def _show_dispersion(self) -> None:
        data, cards, empty = self.screen.data, self._cards, self.screen.why_empty
        for part in self._of_bars:
            part.visible = not self.screen.settings["data.record"]
        unit = scales_of(self.screen.settings).shown(0, -1)[1]
        self.other.label = "Any other ω" + f" ({unit})" * bool(unit)
        cards["dispersion"].plot(dispersion_chart(data), message=empty)
        cards["measured"].plot(measured_velocity_chart(data), message=empty)
        periodic = "A periodic bar traps no waves." if int(data.get("periodic", 1)) else ""
        cards["localisation"].plot(localisation_chart(EMPTY if periodic else data), message=empty or periodic)

    @redraws("session.lesson_requests")
    def _follow_lesson(self) -> None:
        if omega := self.session.lesson_requests.pop("frequency", None):
            self.frequency.prefer(f"ω = {omega}")
            self.frequency.picked = True
        if self.session.lesson_requests.pop("play", None):
            self.player.play()

    @redraws(*_CHOICE, "arrival.value", "arrival.busy")
    def _show_arrival(self) -> None:
        data, card, ended = self.screen.data, self._cards["arrival"], self._ended()
        index, typed = self.frequency.follow(packet_labels(data)), self.other.value.strip()
        if not typed or self.screen.settings["data.record"]:
            card.plot(packet_chart(data, index), index, self.screen.why_empty)
        elif ended is None:
            card.plot(
                packet_chart(EMPTY, 0),
                message="Other frequencies are scored once a run has ended with draws.",
            )
        else:
            self.arrival.request(self.session.manager, ended, typed)
            message = "Predicting…" if self.arrival.busy else self.arrival.problem
            card.plot(packet_chart(self.arrival.value or EMPTY, 0), typed, message)

    @redraws(*_CHOICE, "exact.value", "exact.busy", "banded.value", "banded.busy", "player.slider.value")
    def _show_film(self) -> None:
        """Show the DNS at once, and the model's bands when they are ready."""
        data, manager, message, shown = self.screen.data, self.session.manager, self.screen.why_empty, None
        if self.screen.settings["data.record"] or "record" in data:
            return
        index = self.frequency.follow(packet_labels(data))
        if not message:
            omega = self.other.value.strip() or float(axis(data, "packet")[index])
            self.exact.request(manager, self.screen.settings, None, omega)
            shown, message = (
                self.exact.value,
                "Sending the packet…" if self.exact.busy else self.exact.problem,
            )
            if (ended := self._ended()) and not message:
                self.banded.request(manager, ended.settings, ended, omega)
                if not self.banded.busy:
                    shown, message = self.banded.value, self.banded.problem
        self._cards["film"].plot(
            film_chart(shown or EMPTY, self.player.slider.value), id(self.exact.value), message
        )
        self.player.go_on()

    def _ended(self) -> Run | None:
        run = self.screen.run
        return run if run and run.summary["status"] != "running" and run.summary["draws"] else None


def _film(manager: JobManager, settings: Settings, run: Run | None, omega: str | float) -> xr.Dataset:
    return manager.with_workers(film, settings, run and run.draws, _frequency(omega, settings))


def _arrival(manager: JobManager, run: Run, omega: str) -> xr.Dataset:
    return manager.with_workers(new_packet, run.settings, run.draws, _frequency(omega, run.settings))


def _frequency(text: str | float, settings: Settings) -> float:
    """Read what was typed in the units of the plots. A number is in the model's already."""
    scales = scales_of(settings)
    try:
        return scales.read(text, 0, -1, scales.shown(0, -1)[0]) if isinstance(text, str) else text
    except ValueError:
        raise SettingsError(f"The frequency must be a number, such as 2.5, not {str(text)[:30]!r}.") from None
