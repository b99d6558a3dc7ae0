"""What a visitor asks of a finished run: a drive, and a gauge that reads its waves."""

from collections.abc import Mapping
from typing import NamedTuple

import xarray as xr

from enor.data.drive import Drive, read_drive
from enor.errors import SettingsError
from enor.execution import Mapper
from enor.results import CYCLES, Run, prediction_for, pulse, tone_burst
from enor.settings import Settings, scaled, scales_of, usual_drive
from enor_app.server.host import Host

BURST, PULSE = "burst", "pulse"


class DriveChoice(NamedTuple):
    """Each field is the text of its pick. Numbers without a unit are in SI, as in `Run.predict`."""

    drive: str  # a shape, or the name of an upload
    burst: str  # its frequency
    pulse: str  # its duration
    column: str
    sensitivity: str

    @classmethod
    def of(cls, picks: Mapping[str, str], settings: Settings) -> "DriveChoice":
        scales, usual = scales_of(settings), usual_drive(settings)
        defaults = {"burst": scales.text(usual.omega, 0, -1, 2), "pulse": scales.text(usual.pulse, 0, 1, 2)}
        return cls(*(picks.get(name) or defaults.get(name, "") for name in cls._fields))

    @property
    def is_upload(self) -> bool:
        return self.drive not in ("", BURST, PULSE)


def drive_of(host: Host, settings: Settings, choice: DriveChoice) -> Drive:
    scales = scales_of(settings)
    peak = "1 m/s" if scales.is_si else "1"
    if choice.drive == BURST:
        omega = _positive("The frequency", choice.burst, settings, -1)
        words = f"The end moves through {CYCLES} cycles of {scales.frequency(omega)}, at up to {peak}."
        return tone_burst(omega / scales.time)._replace(notes=(words,))
    if choice.drive == PULSE:
        duration = _positive("The duration", choice.pulse, settings, 1)
        words = f"The end is pushed for a time of {scales.text(duration, 0, 1)}, at up to {peak}."
        return pulse(duration * scales.time)._replace(notes=(words,))
    name, content = host.uploads.read(choice.drive)[0]
    return read_drive(content, name, column=choice.column or None, sensitivity=choice.sensitivity or None)


def usual_end(settings: Settings, drive: Drive) -> str:
    """Return a last time by which a short drive has passed the usual gauge."""
    scales, usual = scales_of(settings), usual_drive(settings)
    first, last = (drive.times[end] / scales.time for end in (0, -1))
    is_late = first > usual.time
    return scales.text(first + usual.time + min(last - first, usual.time) / 2, 0, 1, 9 if is_late else 2)


def predicted(run: Run, drive: Drive, until: str, at: str | None, quantity: str, map_: Mapper) -> xr.Dataset:
    return prediction_for(run, drive, until, map_, at, quantity)


def _positive(name: str, text: str, settings: Settings, time: int) -> float:
    scales = scales_of(settings)
    value = scaled(name, text, scales, 0, time, scales.shown(0, time)[0])
    if not 1e-6 <= value <= 1e6:
        low, high = (scales.text(end, 0, time) for end in (1e-6, 1e6))
        raise SettingsError(f"{name} must be from {low} to {high}, not {text[:30]!r}.")
    return value
