"""The signals of gauges along a driven bar: the ensemble's, and the exact ones if the layers are known."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
import xarray as xr
from scipy import fft

from enor.data.bar_on_grid import BarOnGrid
from enor.errors import SettingsError
from enor.execution import Mapper
from enor.microscale.bar import Bar
from enor.microscale.loss import speed_factors
from enor.microscale.transfer import by_transfer_matrices
from enor.model.solvers.stepped import stepped_history
from enor.prediction.driven_bar import DrivenBar, Member
from enor.prediction.driven_end import with_band
from enor.prediction.gauge_weights import Weights, layer_at, motion_weights, slope_weights, stress_weights
from enor.support.arrays import Array
from enor.support.caching import cached

_DERIVATIVES = {"displacement": 0, "velocity": 1, "acceleration": 2}  # in time
QUANTITIES = (*_DERIVATIVES, "strain", "stress")

_MEMBERS = 100  # at most
_SAMPLES_PER_PERIOD = 20  # of the highest frequency that the model has
_MOST_VALUES = 4e7  # of one member's waves, at all nodes and kept times
_EXACT_SUBSTEPS = 4
_GAUGE_LENGTH = 1e-4  # of its layer, for the exact strain


@dataclass(frozen=True)
class _Gauges:
    driven: DrivenBar
    places: tuple[float, ...]
    quantity: str

    @property
    def stride(self) -> int:
        grid, highest = self.driven.grid, self.driven.predictor.options.highest_frequency
        resolving = math.floor(math.tau / highest / grid.dt / _SAMPLES_PER_PERIOD)
        return max(resolving, math.ceil(self.driven.steps * grid.nodes / _MOST_VALUES))

    @property
    def steps(self) -> Array:
        return self.driven.every(self.stride)


def gauge_signals(
    driven: DrivenBar, draws: xr.DataTree, places: tuple[float, ...], quantity: str, map_: Mapper
) -> xr.Dataset:
    """Return `signal` (member, time, x) with its mean and 95% band, and for a bar the `exact` one."""
    options = driven.predictor.options
    if max(places) > driven.reach:
        farthest, reach = (options.scales.text(each, 1, 0) for each in (max(places), driven.reach))
        raise SettingsError(
            f"No wave reaches a gauge at {farthest} by the last time: none gets beyond {reach}. "
            "Give a later time, or check the units of both."
        )
    gauges = _Gauges(driven, places, quantity)
    members, about = driven.ensemble(partial(_member, gauges), draws, _MEMBERS, map_)
    signals = with_band("signal", members)
    if options.packets:
        exact = map_(partial(_exact, gauges, options.packets.bar), list(places))
        signals["exact"] = ("time", "x"), np.transpose(exact)
    times = driven.start + gauges.steps * driven.grid.dt
    return signals.assign_coords(time=times, x=list(places)).assign_attrs(about, quantity=quantity)


def _member(gauges: _Gauges, member: Member) -> Array | None:
    """Return one realisation's signals, shape (times, gauges)."""
    driven, (index, draw) = gauges.driven, member
    predictor, operator = driven.predictor, driven.operator(member)
    if not operator.is_stable:
        return None
    packets = predictor.options.packets
    # Layers that are in the model's field make their own ripple.
    has_ripple = packets is not None and not packets.in_field
    bar = None if packets is None else predictor.ripple_bar(packets, draw, index) or packets.bar.regular
    is_slope = gauges.quantity == "strain" and bar is None
    derivative = _DERIVATIVES.get(gauges.quantity, 0 if is_slope else 2)
    # The model is linear, so the collar's velocity gives the bar's, with no rounding errors magnified.
    collar = _differenced(driven.collar(int(has_ripple)), derivative, driven.grid.dt)
    waves = stepped_history(operator, np.pad(collar, [(1, 0), (0, 0)]), gauges.steps + 1)
    signals = []
    for place in gauges.places:
        whole, smooth = (
            waves @ each.astype(waves.dtype) for each in _weights(gauges, place, bar, has_ripple)
        )
        # What has passed a gauge came before, where along a bar it lies ahead.
        signal = predictor.with_small_errors(whole[::-1], smooth[::-1], "second", draw, index)[::-1]
        if gauges.quantity == "strain" and bar is not None:
            signal = _times_modulus(signal, gauges.stride * driven.grid.dt, bar.layers(), place, power=-1)
        signals.append(signal)
    return np.transpose(signals).astype(float)


@cached
def _weights(gauges: _Gauges, place: float, bar: BarOnGrid | None, has_ripple: bool) -> Weights:
    grid, ripple = gauges.driven.grid, bar if has_ripple else None
    if gauges.quantity in _DERIVATIVES:
        return motion_weights(grid, place, ripple)
    if gauges.quantity == "strain" and bar is None:
        return slope_weights(grid, place)
    return stress_weights(grid, place, bar, ripple)


def _exact(gauges: _Gauges, bar: BarOnGrid, place: float) -> Array:
    driven, layers = gauges.driven, bar.layers()
    dt, steps = driven.grid.dt / _EXACT_SUBSTEPS, np.arange(driven.steps * _EXACT_SUBSTEPS + 2)
    layer, x = layer_at(layers, place), layers.edges[0] + place
    length = _GAUGE_LENGTH * layers.thickness[layer]
    first = np.clip(x, layers.edges[layer], layers.edges[layer + 1] - length)
    u = by_transfer_matrices(layers, driven.drive, np.array([x, first, first + length]), steps, dt)
    if gauges.quantity in _DERIVATIVES:
        signal = _differenced(u[:, 0], _DERIVATIVES[gauges.quantity], dt)
    else:
        signal = (u[:, 2] - u[:, 1]) / length
        if gauges.quantity == "stress":
            signal = _times_modulus(signal, dt, layers, place, power=1)
    return np.asarray(signal[gauges.steps * _EXACT_SUBSTEPS])


def _differenced(u: Array, derivative: int, dt: float) -> Array:
    """Return a derivative along the first axis, at all steps but the last. Before the first, all is at rest."""
    before, now, after = np.concatenate([np.zeros_like(u[:1]), u[:-2]]), u[:-1], u[1:]
    if derivative == 1:
        return (after - before) / (2 * dt)
    return (after - 2 * now + before) / dt**2 if derivative else now


def _times_modulus(signal: Array, dt: float, layers: Bar, place: float, power: int) -> Array:
    """Multiply by a power of the modulus at this place. That of a lossy layer depends on the frequency."""
    layer = layer_at(layers, place)
    signal = signal * layers.modulus[layer] ** power
    if not layers.losses[layer]:
        return signal
    # The signal fades out after its end, and a decay keeps the transform's repeats away.
    faded = np.append(signal, signal[-1] * np.cos(np.linspace(0, np.pi / 2, signal.size)) ** 2)
    size = fft.next_fast_len(4 * signal.size, real=True)
    decay = 10 / (size * dt)
    s = decay + 2j * np.pi * fft.rfftfreq(size, dt)
    factors = speed_factors(layers.losses[[layer]], layers.q_frequency, s)[0] ** (2 * power)
    window = np.exp(-decay * dt * np.arange(faded.size))
    return np.asarray(
        fft.irfft(fft.rfft(faded * window, size) * factors, size)[: signal.size] / window[: signal.size]
    )
