"""What the settings' input is, and what was read from a user's table, log or record, in sentences."""

import math
from typing import NamedTuple

from enor.data.records.sensors.record import SensorRecord
from enor.settings.declaration import PARAMETERS
from enor.settings.effect import applies
from enor.settings.physical import POWERS
from enor.settings.scaling import RecordScaling, scales_of, table_of
from enor.settings.values import Settings, scaling, units_of
from enor.text.specimens import BAR, RECORD, SENSORS, Specimen

_ALWAYS_TOLD = ("bar.length", "model.l_gp", "prediction.time")
_MID_BAND = 2.0  # on the paper's bar
_PULSE_PERIODS, _GAUGE_SHARE = 1.3, 0.33


def specimen_of(settings: Settings) -> Specimen:
    if isinstance(settings["data.record"], SensorRecord):
        return SENSORS
    return RECORD if settings["data.record"] else BAR


class UsualDrive(NamedTuple):
    """A drive and a gauge that suit the model, in its units."""

    omega: float  # of a tone burst, in the middle of the band
    pulse: float  # the duration of a pulse that stays within the band
    place: float
    time: float  # for which to follow the waves


def usual_drive(settings: Settings) -> UsualDrive:
    """The waves go for as long as the packets do, or until they have crossed the record."""
    scale = scaling(settings)
    if isinstance(scale, RecordScaling):
        omega, time = sum(scale.record.band) / 2, scale.record.length / scale.speed
    else:
        omega, time = _MID_BAND * scale.frequency_factor(settings), settings.number("prediction.time")
    return UsualDrive(omega, _PULSE_PERIODS * math.tau / omega, _GAUGE_SHARE * scale.speed * time, time)


def what_was_read(settings: Settings, is_sweep: bool = False) -> list[str]:
    """Return nothing for a built-in bar. A sweep has its own values of l_gp, so that of its settings is not told."""
    if record := settings["data.record"]:
        horizon = scales_of(settings).text(settings.number("grid.horizon"), 1, 0)
        return [*record.notes, f"Points interact up to {horizon} apart.", *_in_units(settings, is_sweep)]
    if settings["bar.microstructure"] != "table":
        return []
    table = table_of(settings)
    words = [*filter(None, [settings["bar.notes"]]), f"The table has {len(table.rows)} layers."]
    if scales_of(settings).is_si:
        return [*words, *_in_units(settings, is_sweep)]
    own = ", ".join(f"{name} {value:.4g} {unit}".strip() for name, (value, unit) in table.scales().items())
    return [
        *words,
        f"Not every column has a unit, so results are scaled. In the table's own units, 1 stands for: {own}.",
    ]


def _in_units(settings: Settings, is_sweep: bool) -> list[str]:
    """Say what the main settings, and any other that was given a number, came to."""
    units = units_of(settings)
    given = [key for key in POWERS if settings[key] != PARAMETERS[key].default]
    keys = [key for key in dict.fromkeys([*_ALWAYS_TOLD, *given]) if applies(key, settings)]
    keys = [key for key in keys if not (is_sweep and key == "model.l_gp")]
    told = ", ".join(f"{key} is {units.text(key, settings.number(key))}" for key in keys)
    steps = f"{units.text('bar.length', 1)} or {units.text('grid.dt', 1)}"
    if applies("prediction.packets", settings):
        steps += f", and for ramps and packets in steps of {units.text('prediction.packets', 1)}"
    return [
        *([f"In these units, {told}."] if told else []),
        f"In a command or a settings file, a number without a unit counts in steps of {steps}.",
    ]
