"""Whether the nonlocal model can resolve a bar: what rules a run out, and what makes it doubtful."""

import math

from enor.data.records.sensors.record import SensorRecord
from enor.errors import SettingsError
from enor.settings.effect import disorder_of
from enor.settings.scaling import LONGEST_CELL, RecordScaling
from enor.settings.values import Settings, scaling, units_of

_HIGH_CONTRAST = 6  # in impedance
_MOST_SPEED_RATIO = 300  # beyond it, the simulation's ticks are too many or too coarse


def require_resolvable(settings: Settings) -> None:
    scale, dx, horizon = (scaling(settings), settings.number("grid.dx"), settings.number("grid.horizon"))
    if isinstance(settings["data.record"], SensorRecord):
        _require_usable_with_spectra(settings)
        return
    if isinstance(scale, RecordScaling):
        if horizon > scale.record.length / 3:
            raise SettingsError(
                f"grid.horizon must be at most a third of the record, {_length(settings, scale.record.length / 3)}."
            )
        return
    for key in ("bar.length", "prediction.length"):
        if settings.number(key) < 3 * horizon - dx / 2:
            raise SettingsError(
                f"{key} must be at least three times grid.horizon, {_length(settings, 3 * horizon)}, not "
                f"{_length(settings, settings.number(key))}: one horizon at each end is boundary."
            )
    if dx > scale.cell / 2:
        raise SettingsError(
            f"grid.dx must be at most half of this bar's cell, {_length(settings, scale.cell / 2)}, not "
            f"{_length(settings, dx)}: the nodes would miss its layers. Set it to auto."
        )
    longest_step = 0.5 * scale.cell / scale.speed
    if settings.number("grid.dt") > longest_step:
        limit, given = (
            units_of(settings).text("grid.dt", float(f"{each:.3g}"), 3)
            for each in (longest_step, settings.number("grid.dt"))
        )
        raise SettingsError(
            f"grid.dt must be at most {limit} for waves as fast as this bar's, not {given}. Set it to auto."
        )
    speeds = [math.sqrt(e / rho) for e, rho in zip(*scale.layers[1:], strict=True)]
    if max(speeds) > _MOST_SPEED_RATIO * min(speeds):
        raise SettingsError(
            f"The layers' wave speeds differ {max(speeds) / min(speeds):,.0f}-fold; the limit is "
            f"{_MOST_SPEED_RATIO}. Bring {_materials(settings)} closer."
        )


def _require_usable_with_spectra(settings: Settings) -> None:
    if settings["model.error"] == "additive":
        raise SettingsError(
            "Spectra at sensors are fitted with an embedded error. Set model.error to embedded."
        )
    if settings["model.l_gp"] == "infer":
        raise SettingsError(
            "Sensors are too far apart to show the error field, so model.l_gp cannot be infer."
        )


def cautions(settings: Settings) -> list[str]:
    scale, found = scaling(settings), list[str]()
    if isinstance(scale, RecordScaling):
        return found
    if settings.number("grid.dx") > scale.cell / 5:
        finer = _length(settings, scale.cell / 8)
        found.append(f"The nodes are few for these layers: lower grid.dx to {finer}.")
    if settings.number("grid.horizon") < 1.9 * scale.cell:
        longer = _length(settings, 3 * scale.cell)
        found.append(f"The horizon spans under two cells: raise grid.horizon to {longer}.")
    impedances = [math.sqrt(e * rho) for e, rho in zip(*scale.layers[1:], strict=True)]
    if (contrast := max(impedances) / min(impedances)) > _HIGH_CONTRAST and settings[
        "training.data"
    ] == "point":
        found.append(
            f"The layers' impedances differ {contrast:.0f}-fold, so much of each wave is ripple "
            "within a cell, which the model lacks. Expect wide bands; the long-range preset helps."
        )
    is_random = disorder_of(settings) > 0
    if is_random and settings["training.data"] != "point" and not settings.uses("model.embedding", "series"):
        found.append(
            "With averaged data, only the series embedding follows a random bar's scattering. "
            "Use the long-range preset, or set training.data to point."
        )
    if len(scale.layers[0]) > LONGEST_CELL and "Backus" not in settings["bar.notes"]:
        found.append(
            f"A table of more than {LONGEST_CELL} layers is treated as an irregular stack: the model "
            "follows its mean layers and not its own narrow gaps. Shorten bar.table to one cell if it has one."
        )
    return found


def _length(settings: Settings, value: float) -> str:
    return units_of(settings).text("bar.length", float(f"{value:.6g}"))


def _materials(settings: Settings) -> str:
    return "the rows of bar.table" if settings["bar.microstructure"] == "table" else "bar.e1 and bar.e2"
