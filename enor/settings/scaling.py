"""How far a bar is from the paper's in size and in pace, and the "auto" settings that follow."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from enor.data.records import WaveRecord
from enor.data.records.sensors.record import SensorRecord
from enor.data.tables import LayerTable
from enor.errors import SettingsError
from enor.microscale.bar import Material
from enor.settings.effect import disorder_of
from enor.text.scales import Scales

MAX_BONDS = 256
LONGEST_CELL = 8  # layers; a table of more is an irregular stack rather than a cell
_PAPER_CELL, _PAPER_TRANSIT = 0.4, 0.4**0.5
# The paper's grid serves cells of these lengths and transit times as it is.
_PLAIN_CELLS, _PLAIN_TRANSITS = (0.29, 0.61), (0.3, 1.45)
_SLOW_TRANSIT = 1.0  # beyond it, rules 1 double the window
_SHORTEST_L_GP = 0.2  # in cells; to the waves of the pass band, such a field is about white
_LENGTHS = {"grid.dx": 0.05, "grid.horizon": 1.2, "prediction.length": 266.6}
_TIMES = {"grid.dt": 0.02, "training.window": 2.0, "training.ramp_start": 15.0, "prediction.time": 100.0}
_LOSSY_DT = 0.05  # with damping every step is taken, so they are longer
_PACKET_LEAVES, _JOURNEYS, _E_FOLDINGS = 15, (12, 85), 2.5
# Widths of a gap, as `gap_width` has them. A narrow one needs a long horizon, and no kernel follows a closed one.
_NARROW_GAP, CLOSED_GAP = 0.13, 0.015
_KERNEL = {"grid.horizon_cells": 6.0, "model.regularisation": 1e-9}
# Long waves lose energy over a long reach.
_LOSSY_KERNEL = {"grid.horizon_cells": 8.0, "model.regularisation": 1e-10}
_NARROW_GAP_KERNEL = {"grid.horizon_cells": 10.0, "model.regularisation": 1e-11}

_LONGEST_PHASE, _SENSOR_CELLS = 2.5, (5, 10)  # kδ of the band's longest wave; and the horizon in cells
_L_GPS_IN_THE_LINE = 10

Layers = tuple[tuple[float, ...], tuple[float, ...], tuple[float, ...]]


class Scaling(NamedTuple):
    layers: Layers  # the thickness, modulus and density of the shortest run of layers that repeats
    cell: float  # its length; for an irregular stack, that of two mean layers
    speed: float  # c₀
    length: float  # the factor on the paper's lengths, a power of two
    time: float  # the factor on the paper's times, a power of two
    l_gp: float  # the correlation length of the layers' compliance, or the shortest that matters
    has_narrow_gap: bool = False  # whether it is periodic, and ω(k) turns sharply at its band stop
    loss: tuple[float, ...] = ()  # 1/Q of each of the layers; none if it is lossless
    is_periodic: bool = False

    @property
    def layer_size(self) -> float:
        return sum(self.layers[0]) / len(self.layers[0])

    @property
    def coefficient(self) -> float:
        """The factor on the paper's Bernstein coefficients, which are squared speeds."""
        return (self.length / self.time) ** 2

    def elastic_material(self, values: Mapping[str, Any]) -> Material:
        is_stack = len(self.layers[0]) > LONGEST_CELL
        pairs_neighbours = is_stack and values["model.rules"] > 1
        return Material(*self.layers, disorder_of(values), is_stack, pairs_neighbours)

    def frequency_factor(self, values: Mapping[str, Any]) -> float:
        """Return the factor on the paper's frequencies of ramps and packets."""
        from enor.microscale.dispersion import frequency_scale  # SciPy and numba are slow to import

        return frequency_scale(self.elastic_material(values))

    def _lossy_packet_time(self) -> float:
        """Return a time at which a packet near the band stop has travelled, and has not yet faded away."""
        thickness, modulus, _ = map(np.array, self.layers)
        loss = np.average(self.loss, weights=thickness / modulus)
        fading_rate = math.pi * self.speed / self.cell * loss / 2
        journey = np.clip(_E_FOLDINGS / fading_rate / self.time, *_JOURNEYS)
        return self.time * round(_PACKET_LEAVES + float(journey))

    def automatic(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Return a value for each setting that is "auto" and follows from the bar."""
        length, pace = values["bar.length"], self.cell / self.speed / _PAPER_TRANSIT
        usual = _KERNEL
        if self.loss:
            usual = _LOSSY_KERNEL | ({"model.regularisation": 1e-11} if self.is_periodic else {})
        kernel = _with_kernel(values, _NARROW_GAP_KERNEL if self.has_narrow_gap else usual)
        wanted = {key: value * self.length for key, value in _LENGTHS.items()}
        wanted |= {key: value * self.time for key, value in _TIMES.items()}
        if self.loss:
            wanted |= {"grid.dt": _LOSSY_DT * self.time, "prediction.time": self._lossy_packet_time()}
        dx, dt = (wanted[key] if values[key] == "auto" else values[key] for key in ("grid.dx", "grid.dt"))
        if values["model.rules"] > 1:
            # Each end takes one horizon, and the interior needs another.
            room = min(
                length,
                wanted["prediction.length"]
                if values["prediction.length"] == "auto"
                else values["prediction.length"],
            )
            longest = max(math.floor(room / 3 / dx + 1e-6) * dx, min(wanted["grid.horizon"], 3 * self.cell))
            wanted["grid.horizon"] = min(kernel["grid.horizon_cells"] * self.cell, longest, MAX_BONDS * dx)
            for key in ("training.window", "training.ramp_start"):
                wanted[key] = _TIMES[key] * max(pace, self.time) * values["training.duration"]
        found: dict[str, Any] = {}
        for key, value in wanted.items():
            spacing = dx if key in _LENGTHS else dt
            found[key] = round(max(round(value / spacing), 1) * spacing, 12)
        if values["model.rules"] == 1 and self.cell / self.speed > _SLOW_TRANSIT * self.time:
            found["training.window"] *= 2
        found |= kernel | {"model.l_gp_bounds": (length / 128, 2 * length), "model.l_gp": self.l_gp}
        return {key: value for key, value in found.items() if values[key] == "auto"}


class RecordScaling(NamedTuple):
    """The same for a wave record, which is in units like the paper's already and brings its own grid."""

    record: WaveRecord | SensorRecord
    length: float = 1.0
    time: float = 1.0

    @property
    def layer_size(self) -> float:
        return self.record.cell / 2

    @property
    def speed(self) -> float:
        return self.record.speed

    def automatic(self, values: Mapping[str, Any]) -> dict[str, Any]:
        record = self.record
        if isinstance(record, SensorRecord):
            return _for_sensors(record, values)
        _, steps, nodes = record.training.shape
        kernel = _with_kernel(values, _KERNEL)
        bonds = max(min(round(kernel["grid.horizon_cells"] * record.cell / record.dx), nodes // 6), 3)
        found = kernel | {
            "grid.horizon": round(bonds * record.dx, 9),
            "model.l_gp": float(f"{record.cell:.3g}"),
            "model.l_gp_bounds": (record.length / 128, 2 * record.length),
        }
        return {key: value for key, value in found.items() if values[key] == "auto"} | {
            **dict.fromkeys(("bar.length", "prediction.length"), record.length),
            "grid.dx": record.dx,
            "grid.dt": record.dt,
            "training.window": (steps - 1) * record.dt,
            "training.ramp_start": 0.0,
            "prediction.time": (record.held_back.shape[1] - 1) * record.dt,
        }


def _for_sensors(record: SensorRecord, values: Mapping[str, Any]) -> dict[str, Any]:
    """The horizon reaches far enough for the band's longest waves, and the bar holds the line between its collars."""
    cells = np.clip(round(_LONGEST_PHASE / record.k[0].real / record.cell), *_SENSOR_CELLS)
    horizon = (
        round(float(cells) * record.cell, 9) if values["grid.horizon"] == "auto" else values["grid.horizon"]
    )
    length = round(max(record.length, horizon) + 2 * horizon, 9)
    found = {
        "grid.horizon": horizon,
        "model.l_gp": float(f"{max(record.cell, record.length / _L_GPS_IN_THE_LINE):.3g}"),
        "model.l_gp_bounds": (length / 128, 2 * length),
    }
    return {key: value for key, value in found.items() if values[key] == "auto"} | {
        **dict.fromkeys(("bar.length", "prediction.length"), length),
        "grid.dx": record.dx,
        "grid.dt": record.dt,
        **dict.fromkeys(("training.window", "prediction.time"), 2 * record.dt),
        "training.ramp_start": 0.0,
    }


def _with_kernel(values: Mapping[str, Any], automatic: dict[str, float]) -> dict[str, Any]:
    return {key: value if values[key] == "auto" else values[key] for key, value in automatic.items()}


def scales_of(values: Mapping[str, Any]) -> Scales:
    """Return what the model's units stand for. A bar with no units has none but those."""
    if record := values["data.record"]:
        return Scales(*record.scales)
    if values["bar.microstructure"] == "table" and values["bar.layers"] and all(values["bar.layer_units"]):
        return _scales(table_of(values))
    return Scales()


@lru_cache(maxsize=16)
def _scales(table: LayerTable) -> Scales:
    scales = table.scales()
    return Scales(scales["length"].value, scales["time"].value, is_si=True)


def scaling_of(values: Mapping[str, Any]) -> Scaling:
    layers, loss = _layers(values)
    thickness, modulus, density = layers
    total = sum(thickness)
    compliance = sum(t / e for t, e in zip(thickness, modulus, strict=True)) / total
    mass = sum(t * rho for t, rho in zip(thickness, density, strict=True)) / total
    speed = (compliance * mass) ** -0.5
    cell = total if len(thickness) <= LONGEST_CELL else 2 * total / len(thickness)
    length = _factor(cell, _PAPER_CELL, _PLAIN_CELLS)
    l_gp = float(f"{max(_SHORTEST_L_GP * cell, _correlation_length(layers, cell)):.3g}")
    time = _factor(cell / speed, _PAPER_TRANSIT, _PLAIN_TRANSITS)
    asked = "auto" in (values["grid.horizon_cells"], values["model.regularisation"])
    is_cell = not disorder_of(values) and len(thickness) <= LONGEST_CELL
    narrow = asked and is_cell and _has_narrow_gap(layers)
    return Scaling(layers, cell, speed, length, time, l_gp, narrow, loss if any(loss) else (), is_cell)


def _has_narrow_gap(layers: Layers) -> bool:
    from enor.microscale.dispersion import gap_width  # SciPy and numba are slow to import

    return CLOSED_GAP < gap_width(Material(*layers)) < _NARROW_GAP


def table_of(values: Mapping[str, Any]) -> LayerTable:
    return LayerTable(values["bar.layers"], values["bar.layer_units"], loss=values["bar.layer_loss"])


def _layers(values: Mapping[str, Any]) -> tuple[Layers, tuple[float, ...]]:
    """Return the shortest run of layers that repeats, and their 1/Q."""
    if values["bar.microstructure"] != "table":
        loss = tuple(0.0 if values[key] == "none" else 1 / values[key] for key in ("bar.q1", "bar.q2"))
        return ((values["bar.layer_size"],) * 2, (values["bar.e1"], values["bar.e2"]), (1.0, 1.0)), loss
    if not values["bar.layers"]:
        raise SettingsError("bar.microstructure is table, so bar.table must name a layer table.")
    thickness, modulus, density = table_of(values).rescaled()
    loss = values["bar.layer_loss"] or (0.0,) * len(thickness)
    rows = list(zip(thickness, modulus, density, loss, strict=True))
    if not all(1e-9 < value < 1e9 for row in rows for value in row[:3]):
        raise SettingsError("bar.table has layers that differ by more than a factor of a billion.")
    periods = (n for n in range(2, len(rows)) if len(rows) % n == 0 and rows[n:] == rows[:-n])
    period = next(periods, len(rows))
    copies = 2 if period == 1 else 1  # a uniform bar still gets the paper's cell
    return (thickness[:period] * copies, modulus[:period] * copies, density[:period] * copies), loss[
        :period
    ] * copies


def _correlation_length(layers: Layers, cell: float) -> float:
    """Return the distance at which the correlation of a stack's compliance, cell by cell, falls to 1/e."""
    thickness, modulus, _ = map(np.array, layers)
    if thickness.size <= LONGEST_CELL:
        return 0.0
    edges = np.append(0, np.cumsum(thickness))
    stretch = np.interp(
        np.arange(0, edges[-1] + cell / 2, cell), edges, np.append(0, np.cumsum(thickness / modulus))
    )
    compliance = np.diff(stretch) - np.diff(stretch).mean()
    covariance = np.fft.irfft(np.abs(np.fft.rfft(compliance, 2 * compliance.size)) ** 2)[: compliance.size]
    if covariance[0] <= 1e-18 * stretch[-1] ** 2:
        return 0.0
    lag = int(np.argmax(covariance < covariance[0] / math.e))
    # Averages over a cell are correlated over some 0.6 cells, even if the layers are not.
    return cell * (float(np.interp(covariance[0] / math.e, covariance[[lag, lag - 1]], [lag, lag - 1])) - 0.5)


def _factor(value: float, paper: float, plain: tuple[float, float]) -> float:
    return 1.0 if plain[0] <= value <= plain[1] else 2.0 ** round(math.log2(value / paper))
