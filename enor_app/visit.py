"""One visitor's state: their controls, their previews and the run on their screen."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from enor.errors import EnorError, SettingsError
from enor.prediction.packets import packet_dns, packet_set
from enor.prediction.preview import bar_preview, dispersion_preview, packet_preview
from enor.runs.job import Job
from enor.runs.run import Run
from enor.settings import Settings
from enor.settings.kinds import as_text
from enor.settings.values import applies, converted, differences
from enor_app.background import Latest
from enor_app.laboratory import Laboratory
from enor_app.link import read_link


class Visit:
    """Views read these attributes in the page's periodic callback, and call the methods."""

    def __init__(self, lab: Laboratory, arguments: Mapping[str, str]) -> None:
        self.lab = lab
        link = read_link(arguments)
        self.preset = link.preset
        self.settings = Settings(preset=link.preset)  # the last valid state of the controls
        self.entries: dict[str, str] = {}  # the controls as typed
        self.faulty_keys: set[str] = set()
        self.settings_problem = ""
        self.notice = ""  # about the link or the last action
        self.job: Job | None = None
        self.run: Run | None = None

        self._bar = Latest(lab.threads, bar_preview)
        self._waves = Latest(lab.threads, _wave_preview)
        self._loader = Latest(lab.threads, lab.load)
        self._opening: str | None = None
        self._adopt_run_settings = not link.changes and "preset" not in arguments
        self.enter(dict(self.settings) | link.changes)
        if link.problems:
            self.notice = "Part of the link was ignored. " + " ".join(link.problems[:3])
        if link.run is not None:
            self.job = lab.job(link.run)
            self._opening = None if self.job else link.run
        self.poll()

    @property
    def run_name(self) -> str | None:
        return self.run.folder.name if self.run else self._opening

    @property
    def running(self) -> bool:
        return self.job is not None

    @property
    def bar(self) -> xr.Dataset | None:
        """Always follows the controls."""
        return self._bar.value

    @property
    def shown(self) -> xr.Dataset | None:
        """The run's predictions, or else the exact waves for the controls."""
        if self.run is not None and self.run.predictions is not None:
            return self.run.predictions
        return self._waves.value

    @property
    def shown_settings(self) -> Settings:
        return self.run.settings if self.run else self.settings

    @property
    def problem(self) -> str:
        return self.settings_problem or self.notice or self._bar.problem or self._waves.problem

    @property
    def departures(self) -> list[str]:
        """The settings in which the controls differ from the run on screen."""
        return differences(self.run.settings, self.settings) if self.run else []

    def enter(self, changes: Mapping[str, Any]) -> None:
        self.entries = self.entries | {key: as_text(value) for key, value in changes.items()}
        self.notice, self.settings_problem, self.faulty_keys = "", "", set()
        values = dict(self.settings)
        for key, text in self.entries.items():
            try:
                values |= converted({key: text})
            except SettingsError as error:
                # A disabled control cannot be mended, so its last valid value stands.
                if applies(key, self.entries):
                    self.faulty_keys.add(key)
                    self.settings_problem = str(error)
        try:
            self.settings = Settings(values)
        except SettingsError as error:
            self.settings_problem = self.settings_problem or str(error)

    def choose_preset(self, name: str) -> None:
        """A preset says how to calibrate, so the bar and l_gp stay as the visitor chose them."""
        self.preset = name
        preset = Settings(preset=name)
        self.enter(
            {
                key: preset[key]
                for key in preset
                if not key.startswith("bar.") and key != "model.l_gp"
            }
        )

    def start(self) -> None:
        if self.running or self.settings_problem:
            return
        try:
            self.job, self.notice, self._opening = self.lab.start(self.settings), "", None
        except EnorError as error:
            self.notice = str(error)

    def close_run(self) -> None:
        if not self.running:
            self.run = None

    def poll(self) -> None:
        if self.job is not None:
            ended = not self.job.active
            self.run = self.job.run
            self.job = None if ended else self.job
        elif self._opening is not None:
            self.run = self._loader.poll(self._opening)
            if not self._loader.busy:
                self._opening, self.notice = None, self._loader.problem or self.notice
        if self._adopt_run_settings and self._opening is None:
            self._adopt_run_settings = False
            if self.run is not None:
                self.enter(self.run.settings)
        self._bar.poll(self.settings)
        if self.run is None or self.run.predictions is None:
            self._waves.poll(self.shown_settings)


def _wave_preview(settings: Settings) -> xr.Dataset:
    packets = packet_set(settings)
    dns = [packet_dns(packets.specimen, omega, packets.step) for omega in packets.omega]
    return xr.merge([dispersion_preview(settings), packet_preview(packets, dns)])
