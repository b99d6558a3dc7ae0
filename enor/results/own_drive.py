"""The waves of a user's own drive, and the signals of gauges, in the input's units."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from enor.data.drive import Drive, drive_from, read_drive_file
from enor.errors import SettingsError
from enor.execution import Mapper
from enor.prediction.driven_bar import DrivenBar
from enor.prediction.driven_end import driven_waves
from enor.prediction.gauge_weights import layer_at
from enor.prediction.gauges import QUANTITIES, gauge_signals
from enor.prediction.scores import Ensemble
from enor.settings import Settings, scaled, scales_of, table_of
from enor.settings.translation import plan_for
from enor.text.scales import Scales

MOST_GAUGES = 64
Places = float | str | Sequence[float | str] | None


def as_drive(drive: Any, column: str | None = None, sensitivity: str | None = None) -> Drive:
    """Take a path, an array or a `Drive`."""
    if isinstance(drive, str | Path):
        return read_drive_file(Path(drive), column=column, sensitivity=sensitivity)
    if column or sensitivity:
        raise SettingsError("A column and a sensitivity are for a file. An array holds the velocity itself.")
    return drive if isinstance(drive, Drive) else drive_from(drive)


def waves_in_units(
    settings: Settings,
    draws: xr.DataTree,
    drive: Drive,
    until: float | str,
    at: Places,
    quantity: str,
    map_: Mapper,
) -> xr.Dataset:
    """Return the signals of gauges `at` some places, or else the displacement everywhere."""
    scales = scales_of(settings)
    places = _places(at, scales)
    if quantity not in QUANTITIES:
        raise SettingsError(
            f"The quantity must be one of {', '.join(QUANTITIES)}, not {str(quantity)[:40]!r}."
        )
    if quantity != "displacement" and not places:
        raise SettingsError(f"The {quantity} is predicted at a gauge. Give its place, with --at.")
    if drive.has_time_unit and not scales.is_si:
        raise SettingsError(
            "The drive's times have a unit, but the run's input names none. Give plain numbers."
        )
    end = scaled("The last time", str(until), scales, 0, 1, bare=scales.time)
    own = drive._replace(times=tuple(time / scales.time for time in drive.times))
    driven = DrivenBar.of(plan_for(settings).predictor, draws, own, end)
    if places:
        waves = gauge_signals(driven, draws, places, quantity, map_)
        waves.attrs |= {"meaning": _meaning(driven, places, quantity), "accuracy": _accuracy(waves, scales)}
    else:
        waves = driven_waves(driven, draws, map_)

    factor, unit = _unit(settings, quantity)
    waves = waves.map(lambda values: values * values.dtype.type(factor)).assign_attrs(waves.attrs)
    waves = waves.assign_coords(x=waves["x"] * scales.length, time=waves["time"] * scales.time)
    if scales.is_si:
        for key, variable in waves.variables.items():
            variable.attrs["units"] = {"time": "s", "x": "m"}.get(str(key), unit)
    return waves.assign_attrs(drive=" ".join(drive.notes), error=settings["model.error"])


def waves_as_csv(waves: xr.Dataset) -> bytes:
    """Return a row for each time and place. The places have a column only if there are several."""
    names = [name for name in ("mean", "q025", "q975", "exact") if name in waves]
    table = waves[names].to_dataframe(dim_order=["x", "time"]).reset_index()
    columns = ["time", *names, *(["x"] if waves.sizes["x"] > 1 else [])]
    formats = {name: table[name].map("{:.12g}".format) for name in ("time", "x")}
    return (
        table.assign(**formats)[columns]
        .to_csv(index=False, float_format="%.7g", lineterminator="\n")
        .encode()
    )


def _places(at: Places, scales: Scales) -> tuple[float, ...]:
    given = [] if at is None else np.ravel(np.array(at, dtype=object)).tolist()
    if len(given) > MOST_GAUGES:
        raise SettingsError(f"There may be up to {MOST_GAUGES} gauges, not {len(given)}.")
    places = [scaled("The gauge's place", str(each), scales, 1, 0, bare=scales.length) for each in given]
    if min(places, default=0) < 0:
        raise SettingsError("The gauge's place is its distance from the driven end, and cannot be negative.")
    return tuple(dict.fromkeys(places))


def _unit(settings: Settings, quantity: str) -> tuple[float, str]:
    """Return the factor from the model's units, and the name in SI. The drive's velocity was left as it is."""
    scales = scales_of(settings)
    strain = scales.factor(-1, 1)
    stress = strain * scales.factor(2, -2), "m2/s2"  # over a density that is not known
    if scales.is_si and not settings["data.record"]:
        stress = strain * table_of(settings).scales()["modulus"].value, "Pa"
    return {
        "displacement": (scales.time, "m"),
        "velocity": (1.0, "m/s"),
        "acceleration": (1 / scales.time, "m/s2"),
        "strain": (strain, "1"),
        "stress": stress,
    }[quantity]


def _meaning(driven: DrivenBar, places: tuple[float, ...], quantity: str) -> str:
    """Say what a strain or a stress stands for."""
    options = driven.predictor.options
    if quantity not in ("strain", "stress"):
        return ""
    if options.packets is None:
        if quantity == "strain":
            return "A record has no layers, so this is the strain of the smooth wave. Stretching is positive."
        return "A record gives no density, so this is the stress over the density. Tension is positive."
    if options.packets.is_any_bar:
        return (
            f"The layers are unknown, so each realisation has the {quantity} of the layer that another bar has "
            "there. Tension is positive."
        )
    layers = options.packets.bar.layers()
    rows = len(options.packets.bar.material.thickness)
    where = ", ".join(
        f"layer {(layer := layer_at(layers, place)) % rows + 1} of repeat {layer // rows + 1} "
        f"at {options.scales.text(place, 1, 0, 6)}"
        for place in places
    )
    return f"This is the {quantity} of {where}. Tension is positive."


def _accuracy(signals: xr.Dataset, scales: Scales) -> str:
    """Compare each gauge's forecast with its exact signal, if that is known."""
    sentences = []
    for place in signals["x"].values if "exact" in signals else ():
        gauge = signals.sel(x=place)
        exact = gauge["exact"].values
        covered, moving = Ensemble(gauge["signal"].values).coverage_counts(exact)
        where = f"At {scales.text(place, 1, 0, 6)}"
        if not moving:
            sentences.append(f"{where} the exact wave has not yet arrived.")
            continue
        error = np.linalg.norm(gauge["mean"].values - exact) / np.linalg.norm(exact)
        sentences.append(
            f"{where} the mean is {error:.1%} off the exact signal, "
            f"and the 95% band covers {covered / moving:.0%} of it."
        )
    return " ".join(sentences)
