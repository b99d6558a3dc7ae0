"""How wrong the waves by characteristics may be, estimated before they are computed."""

import math

import numpy as np

from enor.microscale.bar import Bar
from enor.microscale.loads import Load, Source
from enor.support.arrays import Array


def tick_error(bar: Bar, load: Load, x: Array, until: float, tick: float) -> float:
    """Estimate the relative error at `x` up to the time `until`. It is infinite if a layer is too thin."""
    edge_ticks = np.append(0, np.cumsum(bar.travel_time)) / tick
    positions = np.interp(x, bar.edges, edge_ticks)
    layers = bar.thickness.size
    if not isinstance(load, Source):
        positions = positions[positions <= until / tick]
        # No echo from beyond this tick returns in time.
        reach = (until / tick + positions.max(initial=0)) / 2 + 4
        layers = min(layers, int(np.searchsorted(edge_ticks, reach)))
    edge_ticks = edge_ticks[: layers + 1]
    edge_cells = np.rint(edge_ticks)
    cells = np.diff(edge_cells)
    loses_end = layers == bar.thickness.size > 1 and cells[-1] == 0
    # A layer of no cells vanishes. Across one cell, an echo is read before it is made, and may grow for ever.
    if (cells[:-1] if loses_end else cells).min() < 2:
        return math.inf
    felt = Bar(bar.thickness[:layers], bar.modulus[:layers], bar.density[:layers])
    rounding = np.abs(edge_ticks - edge_cells)
    turn = load.pace * tick  # of the wave's phase, in one tick
    error = turn**2 / 4  # from the interpolation between cells
    error += turn**2 * until * _damping(felt, rounding)
    error += turn * _misplaced_kinks(felt, edge_ticks, rounding, positions)
    if loses_end:
        error += load.pace * _lost_delay(bar) * until / bar.travel_time.sum()
    if isinstance(load, Source):
        error += _misplaced_force(felt, load, rounding, tick)
    return error


def _damping(bar: Bar, rounding: Array) -> float:
    """Return the rate at which a wave fades, over (ω · tick)², since its echoes are interpolated in time."""
    impedance = bar.impedance
    mass = bar.thickness @ bar.density
    compliance = bar.thickness @ (1 / bar.modulus)
    # The share of a long wave's energy that crosses each layer, each way, in unit time.
    flux = (impedance / mass + 1 / (impedance * compliance)) / 4
    reflection = np.abs(np.diff(impedance, append=0)) / (impedance + np.append(impedance[1:], 0))
    lateness = 2 * rounding[1:]
    return float((reflection * lateness * (1 - lateness) / 2) @ (flux + np.append(flux[1:], 0)))


def _misplaced_kinks(bar: Bar, edge_ticks: Array, rounding: Array, positions: Array) -> float:
    """Return the error, over ω · tick, of values that are read on the wrong side of an interface."""
    mean_impedance = math.sqrt((bar.thickness @ bar.density) / (bar.thickness @ (1 / bar.modulus)))
    kink = mean_impedance * np.abs(np.diff(1 / bar.impedance))
    interfaces = edge_ticks[1:-1]
    ordered = np.sort(positions)
    near = np.searchsorted(ordered, interfaces + 1) - np.searchsorted(ordered, interfaces - 1)
    return math.sqrt(near @ (kink * rounding[1:-1]) ** 2 / max(positions.size, 1))


def _lost_delay(bar: Bar) -> float:
    """Return by how much an echo from the right end can be off in time, if the last layer vanishes."""
    return float(2 * bar.travel_time[-1] * (1 + bar.impedance[-1] / bar.impedance[-2]))


def _misplaced_force(bar: Bar, source: Source, rounding: Array, tick: float) -> float:
    """Return the share of the force that is lost or gained as the layers are rounded to whole cells."""
    cell_length = tick * np.sqrt(bar.modulus / bar.density)
    moved = rounding[1:] * np.abs(np.diff(cell_length, append=0)) * source.profile(bar.edges[1:])
    whole = min(2 * source.width, bar.length / 2)  # about the integral of the profile
    return float(moved.sum() / whole + (cell_length.max() / source.width) ** 2)
