"""Exact dispersion of a material: Bloch's relation if periodic, a long sample if disordered."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial
from scipy.optimize import brentq

from enor.microscale.bar import PAPER_MATERIAL, Bar, Material
from enor.support.arrays import Array
from enor.support.compiling import compiled

_SAMPLE_LAYERS = 2**18
_THICKNESS_LEVELS = 64
CURVE_POINTS = 261
_CURVE_REACH = 1.3  # in band stops
_SLOPE_WINDOW = 9  # curve points over which a long sample's noisy k(ω) is differentiated


class LongWave(NamedTuple):
    """What a homogenised model must match as ω → 0."""

    speed: float  # c₀
    curvature: float  # R, the second derivative of the group velocity with respect to ω


@dataclass(frozen=True, eq=False)
class Dispersion:
    """Curves over `omega`, from 0 to beyond the band stop."""

    omega: Array
    wavenumber: Array
    group_velocity: Array
    localisation_length: Array  # distance over which an amplitude falls by e; may be infinite


def half_trace(cell: Bar, omega: Array) -> Array:
    """Return half the trace of the cell's transfer matrix, which is cos(k · cell length) by Bloch."""
    matrix = np.eye(2)
    for time, impedance in zip(cell.travel_time, cell.impedance, strict=True):
        cos, sin = np.cos(omega * time), np.sin(omega * time)
        layer = np.stack([cos, sin / impedance, -sin * impedance, cos], axis=-1)
        matrix = layer.reshape(*np.shape(omega), 2, 2) @ matrix
    return np.trace(matrix, axis1=-2, axis2=-1) / 2


@lru_cache(maxsize=64)
def band_stop(material: Material) -> float:
    """Return the lower edge of the first band gap of the material's mean periodic cell."""
    cell = material.mean_cell
    bragg = np.pi / cell.travel_time.sum()
    omega = np.linspace(0, 2 * bragg, 4001)[1:]
    trace = half_trace(cell, omega)
    # With equal impedances the gap closes, and the trace turns back at -1 without crossing it.
    stop = int(np.argmax((trace[:-1] <= -1) | (np.diff(trace) > 0)))
    if trace[stop] >= -1:
        return float(omega[stop])
    return float(brentq(lambda w: half_trace(cell, w) + 1, omega[stop - 1], omega[stop], xtol=1e-14))


def gap_width(material: Material) -> float:
    """Return how far the band stop lies below the frequency at which a cell holds half a wave, as a share of that."""
    return float(1 - band_stop(material) * material.mean_cell.travel_time.sum() / np.pi)


def frequency_scale(material: Material) -> float:
    """Return the factor that puts the paper's load frequencies at the same place in this pass band."""
    return band_stop(material) / band_stop(PAPER_MATERIAL)


@lru_cache(maxsize=64)
def long_wave(material: Material) -> LongWave:
    """Return c₀ and R, from the series k = ω/c₀ + aω³ + …, where R = −6ac₀².

    The mean cell gives both: disorder that is symmetric about the mean thickness leaves c₀
    unchanged, and changes `a` by less than a sample of a million layers can detect.
    """
    cell = material.mean_cell
    compliance = np.average(1 / cell.modulus, weights=cell.thickness)
    speed = float((compliance * np.average(cell.density, weights=cell.thickness)) ** -0.5)
    quartic = _half_trace_series(cell).coef[4]
    cubic = cell.length**2 / (24 * speed**3) - quartic * speed / cell.length**2
    return LongWave(speed, float(-6 * cubic * speed**2))


def highest_frequency(material: Material) -> float:
    """Return the frequency at which curves over ω end, a little beyond the band stop."""
    return _CURVE_REACH * band_stop(material)


@lru_cache(maxsize=64)
def exact_dispersion(material: Material) -> Dispersion:
    omega = np.linspace(0, highest_frequency(material), CURVE_POINTS)
    if material.is_periodic:
        return bloch_dispersion(material.mean_cell, omega)
    return _sampled_dispersion(material, omega)


def bloch_dispersion(cell: Bar, omega: Array) -> Dispersion:
    """Return the periodic bar's curves at ascending `omega`, through its first two pass bands."""
    # Off zero, where the slope is 0/0; the complex step then gives the slope without cancellation.
    shifted = np.maximum(omega, 1e-4 / cell.travel_time.sum())
    complex_trace = half_trace(cell, shifted + 1e-30j)
    trace, slope = complex_trace.real, complex_trace.imag / 1e-30
    phase = np.arccos(np.clip(half_trace(cell, omega), -1, 1))
    wavenumber = np.where(slope > 0, 2 * np.pi - phase, phase) / cell.length
    sine = np.sqrt(np.maximum(1 - trace**2, 0))
    with np.errstate(divide="ignore"):
        decay_length = cell.length / np.arccosh(np.maximum(np.abs(trace), 1))
    velocity = cell.length * sine / np.maximum(np.abs(slope), 1e-300)
    return Dispersion(omega, wavenumber, velocity, decay_length)


def _half_trace_series(cell: Bar) -> Polynomial:
    one, zero = Polynomial([1.0]), Polynomial([0.0])
    a, b, c, d = one, zero, zero, one
    for time, impedance in zip(cell.travel_time, cell.impedance, strict=True):
        cos = Polynomial([1, 0, -(time**2) / 2, 0, time**4 / 24])
        sin = Polynomial([0, time, 0, -(time**3) / 6])
        a, c = (cos * a + sin * c / impedance).cutdeg(4), (cos * c - sin * a * impedance).cutdeg(4)
        b, d = (cos * b + sin * d / impedance).cutdeg(4), (cos * d - sin * b * impedance).cutdeg(4)
    return (a + d) / 2


def _sampled_dispersion(material: Material, omega: Array) -> Dispersion:
    """Return the phase and growth of a standing wave along one long, fixed sample of the material."""
    cell = material.repeat
    level_count = 1 if material.disorder == 0 else _THICKNESS_LEVELS
    repeats = _SAMPLE_LAYERS // cell.thickness.size
    # Every thickness level occurs equally often, so the sample has exactly the material's c₀.
    factors = 1 + material.disorder * ((np.arange(level_count) + 0.5) / level_count * 2 - 1)
    levels = np.tile(np.arange(repeats) % level_count, (cell.thickness.size, 1))
    levels = np.random.default_rng(0).permuted(levels, axis=1).T.copy()

    phases = cell.travel_time[:, None, None] * factors[:, None] * omega
    half_turns, phases = np.divmod(phases, np.pi)
    nodes, last_angle, growth = _carry_through_layers(np.cos(phases), np.sin(phases), cell.impedance, levels)
    nodes += half_turns.sum(axis=(0, 1)) * (repeats / level_count)

    length = repeats * cell.length
    wavenumber = (np.pi * nodes + last_angle) / length
    with np.errstate(divide="ignore"):
        return Dispersion(
            omega, wavenumber, 1 / _local_slope(wavenumber, omega[1]), length / np.maximum(growth, 0)
        )


def _local_slope(odd_curve: Array, spacing: float) -> Array:
    """Return the least-squares slope over a sliding window, never quite zero."""
    half = _SLOPE_WINDOW // 2
    offsets = np.arange(-half, half + 1)
    padded = np.pad(odd_curve, half, mode="reflect", reflect_type="odd")
    return np.maximum(np.correlate(padded, offsets / (spacing * offsets @ offsets), "valid"), 1e-12)


@compiled()
def _carry_through_layers(
    cos: Array, sin: Array, impedance: Array, levels: Array
) -> tuple[Array, Array, Array]:
    """Carry (u, stress/ω) through the layers; each turns it by less than π, so u has one zero at most."""
    count = cos.shape[2]
    u, stress = np.zeros(count), np.ones(count)
    nodes, growth = np.zeros(count), np.zeros(count)
    for repeat in range(levels.shape[0]):
        for layer in range(levels.shape[1]):
            c, s = cos[layer, levels[repeat, layer]], sin[layer, levels[repeat, layer]]
            z, inverse_z = impedance[layer], 1 / impedance[layer]
            for i in range(count):
                after = c[i] * u[i] + s[i] * inverse_z * stress[i]
                stress[i] = c[i] * stress[i] - s[i] * z * u[i]
                nodes[i] += (after < 0) != (u[i] < 0)
                u[i] = after
            if (repeat * levels.shape[1] + layer) % 32 == 31:
                for i in range(count):
                    size = abs(u[i]) + abs(stress[i])
                    growth[i] += np.log(size)
                    u[i] /= size
                    stress[i] /= size
    return nodes, np.arctan2(u * impedance[-1], stress) % np.pi, growth
