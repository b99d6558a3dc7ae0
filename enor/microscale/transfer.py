"""The waves of a layered bar by transfer matrices, which take a layer of any thickness exactly.

The bar is solved at each Laplace variable s = decay + iω, and the solutions are summed over ω. Such a
sum repeats in time. The decay makes each repeat too faint to matter, and is undone afterwards.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft

from enor.microscale.bar import Bar
from enor.microscale.loads import Load, Source
from enor.microscale.loss import speed_factors
from enor.support.arrays import Array
from enor.support.caching import cached
from enor.support.compiling import compiled

_PERIOD = 3  # of the sum, over the last time that is wanted
_E_FOLDINGS = 12  # of the decay, in one period
_LEFT_OUT = 1e-6  # the share of the displacement that may lie above the highest frequency
_SAMPLES_PER_STEP = 8  # of the load
_SAMPLES_PER_RADIAN = 10
_FEWEST_SAMPLES = 2**11  # in one period
_MOST_SAMPLES = 2**23
_PIECES_PER_WIDTH = 128  # of a source's profile
_WIDTHS = 8  # beyond which that profile is nearly nothing
_MOST_VALUES = 2**22  # in one array of spectra
_FEW_TIMES = 60  # up to which a plain sum is quicker than an FFT
_OUTRUNNING = 6.0  # to the power 1/Q, about the most by which loss speeds a wave up
_BLOCK = 16  # frequencies that cross the bar together


class _Spectrum(NamedTuple):
    """A load's Laplace transform at evenly spaced s, divided by the period."""

    s: Array
    values: Array
    period_steps: int


class _Pieces(NamedTuple):
    """The layers, cut again so that the force is uniform in each piece and every position is an edge."""

    travel_time: Array
    impedance: Array
    acceleration: Array  # the force over the density
    kind: Array  # the row of its speed factors, if the bar is lossy
    wanted_edges: Array  # of the positions


def by_transfer_matrices(bar: Bar, load: Load, x: Array, steps: Array, dt: float) -> Array:
    """Return the displacement at positions `x` and ascending times `steps * dt`, shape (steps, x)."""
    return np.asarray(each_by_transfer_matrices(bar, [load], x, steps, dt)[0])


def each_by_transfer_matrices(
    bar: Bar, loads: Sequence[Load], x: Array, steps: Array, dt: float, left_out: float = _LEFT_OUT
) -> Array:
    """Do the same for one source, or for several drives of the end, which share the bar's response."""
    u = np.zeros((len(loads), steps.size, x.size))
    until = steps[-1] * dt
    is_driven = not isinstance(loads[0], Source)
    # Ahead of a driven wave the bar is at rest. With loss, its high frequencies outrun the elastic front.
    reach = until * _OUTRUNNING ** bar.losses.max()
    moving = np.flatnonzero(bar.arrival_time(x) < reach) if is_driven else np.arange(x.size)
    if until == 0 or moving.size == 0:
        return u
    spectra = [_spectrum(load, int(steps[-1]), dt, left_out) for load in loads]
    s, _, period_steps = max(spectra, key=lambda spectrum: spectrum.s.size)
    losses, kinds = np.unique(bar.losses, return_inverse=True)
    factors = (
        np.empty((0, s.size), complex) if bar.loss is None else speed_factors(losses, bar.q_frequency, s)
    )
    longest = max(s.size, period_steps * (steps.size > _FEW_TIMES))
    for group in np.array_split(moving, min(math.ceil(moving.size * longest / _MOST_VALUES), moving.size)):
        response = _response(*_pieces(bar, kinds, loads[0], x[group], reach), factors, s, is_driven)
        for waves, spectrum in zip(u, spectra, strict=True):
            waves[:, group] = _at_steps(response[:, : spectrum.s.size], spectrum, steps, dt)
    u[:, steps == 0] = 0
    return u


@cached  # many bars get the same packet
def _spectrum(load: Load, last_step: int, dt: float, left_out: float) -> _Spectrum:
    """Transform the end's displacement or a source's pulse, up to the highest frequency that matters."""
    period_steps = fft.next_fast_len(_PERIOD * last_step, real=True)
    for_pace = math.ceil(_SAMPLES_PER_RADIAN * load.pace * dt)
    wanted = max(_SAMPLES_PER_STEP, for_pace, _FEWEST_SAMPLES // period_steps)
    per_step = fft.next_fast_len(min(wanted, max(_MOST_SAMPLES // period_steps, 2)), real=True)
    count = period_steps * per_step
    period = period_steps * dt
    t = (np.arange(count) + 0.5) * period / count
    decay = _E_FOLDINGS / period
    omega = 2 * np.pi / period * np.arange(count // 4)
    s = decay + 1j * omega

    signal = load.pulse(t) if isinstance(load, Source) else load.velocity(t)
    # What comes after the last time cannot matter. Fading it out keeps the spectrum narrow.
    fading = np.cos(np.pi / 2 * np.clip(_PERIOD * t / period - 1.5, 0, 1)) ** 2
    values = fft.rfft(signal * fading * np.exp(-decay * t))[: s.size] / count

    integrals = 2 if isinstance(load, Source) else 1  # from the load to a displacement
    power = np.abs(values) ** 2 / (omega**2 + load.pace**2) ** integrals
    above = np.cumsum(power[::-1])[::-1]
    kept = max(np.count_nonzero(above > left_out**2 * above[0]), 2)
    s = s[:kept].copy()
    values = values[:kept] * np.exp(-1j * s.imag * t[0])
    return _Spectrum(s, values if isinstance(load, Source) else values / s, period_steps)


def _pieces(bar: Bar, kinds: Array, load: Load, x: Array, until: float) -> _Pieces:
    edges = bar.edges
    x = np.clip(x, edges[0], edges[-1])
    if isinstance(load, Source):
        half = _WIDTHS * _PIECES_PER_WIDTH
        cuts = np.arange(-half, half + 1) * load.width / _PIECES_PER_WIDTH
        cuts = np.concatenate([edges, x, cuts[(edges[0] < cuts) & (cuts < edges[-1])]])
    else:
        # No echo from beyond this edge returns in time.
        last = np.searchsorted(bar.arrival_time(edges), (until + bar.arrival_time(x).max()) / 2)
        cuts = np.concatenate([edges[: last + 2], x])
    cuts = np.unique(cuts)
    length = np.diff(cuts)
    layer = np.searchsorted(edges, cuts[:-1], side="right") - 1
    acceleration = np.zeros(length.size)
    if isinstance(load, Source):
        acceleration = load.profile(cuts[:-1] + length / 2) / bar.density[layer]
    slowness = np.sqrt(bar.density / bar.modulus)
    return _Pieces(
        length * slowness[layer], bar.impedance[layer], acceleration, kinds[layer], np.searchsorted(cuts, x)
    )


@compiled(fastmath={"contract"}, error_model="numpy")
def _response(
    travel_time: Array,
    impedance: Array,
    acceleration: Array,
    kind: Array,
    wanted_edges: Array,
    factors: Array,
    s: Array,
    is_driven: bool,
) -> Array:
    """Return u for a load of 1 at evenly spaced `s`, shape (positions, s).

    A product of transfer matrices would overflow. So we carry from the free right end what the rest of
    the bar does at each edge, stress / s = pull − resistance · u, and then carry u back from the left.
    """
    pieces = travel_time.size
    response = np.empty((wanted_edges.size, s.size), np.complex128)
    # Across a piece, u on the right = ratio · u on the left + offset.
    ratio = np.empty((pieces, 2 * _BLOCK))
    offset = np.zeros((0 if is_driven else pieces, 2 * _BLOCK))
    u = np.empty((pieces + 1, 2 * _BLOCK))
    # exp(−s · travel time) is carried from block to block, since a product is much quicker than an exponential.
    delays = np.empty((pieces, 2 * _BLOCK))
    next_block = np.exp(-_BLOCK * (s[1] - s[0]) * travel_time)
    for piece in range(pieces):
        delay, next_frequency = (
            np.exp(-s[0] * travel_time[piece]),
            np.exp(-(s[1] - s[0]) * travel_time[piece]),
        )
        for i in range(_BLOCK):
            _put(delays[piece], i, delay)
            delay *= next_frequency
    passes, impedances, yields = np.zeros(2 * _BLOCK), np.ones(2 * _BLOCK), np.empty(2 * _BLOCK)
    for first in range(0, s.size, _BLOCK):
        count = min(_BLOCK, s.size - first)
        twice_integrated = 1 / s[first : first + count] ** 2
        resistance, right_resistance, pull = np.zeros(2 * _BLOCK), np.zeros(2 * _BLOCK), np.zeros(2 * _BLOCK)
        for piece in range(pieces - 1, -1, -1):
            resistance, right_resistance = right_resistance, resistance
            if factors.size == 0:
                own, z, onward = delays[piece], complex(impedance[piece]), next_block[piece]
                for i in range(_BLOCK):
                    _put(passes, i, _get(own, i))
                    _put(impedances, i, z)
                    _put(own, i, _get(own, i) * onward)
            else:
                # Neighbouring pieces are often alike, and an exponential is slow.
                is_new = piece == pieces - 1 or kind[piece] != kind[piece + 1]
                is_new = (
                    is_new or abs(travel_time[piece] - travel_time[piece + 1]) > 1e-10 * travel_time[piece]
                )
                for i in range(count):
                    factor = factors[kind[piece], first + i]
                    _put(impedances, i, impedance[piece] * factor)
                    if is_new:
                        _put(passes, i, np.exp(-s[first + i] * travel_time[piece] * _reciprocal(factor)))
            across = ratio[piece]
            for i in range(_BLOCK):
                passed, z, right = _get(passes, i), _get(impedances, i), _get(right_resistance, i)
                sinh = 0.5 - 0.5 * passed * passed  # both times `passed`, which keeps them below 1
                cosh = 1 - sinh
                inverse = _reciprocal(cosh * z + sinh * right)
                _put(across, i, passed * z * inverse)
                _put(resistance, i, (z * sinh + cosh * right) * z * inverse)
                _put(yields, i, sinh * inverse)
            if not is_driven:
                for i in range(count):
                    drift = acceleration[piece] * twice_integrated[i]  # of the piece, if it were alone
                    net_pull = _get(pull, i) - _get(right_resistance, i) * drift
                    _put(offset[piece], i, drift * (1 - _get(across, i)) + net_pull * _get(yields, i))
                    _put(pull, i, net_pull * _get(across, i) + _get(resistance, i) * drift)

        for i in range(_BLOCK):
            _put(u[0], i, 1 + 0j if is_driven else _get(pull, i) * _reciprocal(_get(resistance, i)))
        for piece in range(pieces):
            left, across, right_u = u[piece], ratio[piece], u[piece + 1]
            for i in range(_BLOCK):
                _put(right_u, i, _get(across, i) * _get(left, i))
            if not is_driven:
                for i in range(2 * _BLOCK):
                    right_u[i] += offset[piece, i]
        for position in range(wanted_edges.size):
            there, out = u[wanted_edges[position]], response[position, first:]
            for i in range(count):
                out[i] = _get(there, i)
    return response


@compiled(inline="always")
def _get(block: Array, i: int) -> complex:
    """A block has its real parts first and then its imaginary ones, so that its loops become vector code."""
    return complex(block[i], block[_BLOCK + i])


@compiled(inline="always")
def _put(block: Array, i: int, value: complex) -> None:
    block[i], block[_BLOCK + i] = value.real, value.imag


@compiled(inline="always", error_model="numpy")
def _reciprocal(value: complex) -> complex:
    scale = 1 / (value.real**2 + value.imag**2)
    return complex(value.real * scale, -value.imag * scale)


def _at_steps(response: Array, spectrum: _Spectrum, steps: Array, dt: float) -> Array:
    """Sum over the frequencies, shape (steps, positions). Each but the first stands for its negative too."""
    s, values, period_steps = spectrum
    weights = np.append(values[0], 2 * values[1:])
    if steps.size <= _FEW_TIMES:
        return np.array([(response @ (weights * np.exp(s * step * dt))).real for step in steps])
    # Frequencies that differ by a whole turn in each step look alike at the steps.
    folded = np.zeros((len(response), period_steps), complex)
    for first in range(0, s.size, period_steps):
        part = slice(first, first + period_steps)
        folded[:, : weights[part].size] += response[:, part] * weights[part]
    decayed = fft.ifft(folded, norm="forward", overwrite_x=True)[:, steps].real
    return (decayed * np.exp(s[0].real * steps * dt)).T
