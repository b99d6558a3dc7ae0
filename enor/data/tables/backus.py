"""Backus averages of fine layers, and the frequencies up to which they stand for those layers."""

import numpy as np

from enor.microscale.bar import Bar
from enor.support.arrays import Array

TOLERANCE = 0.1  # of a wave's amplitude, between the layers and their average
_MOST_LAYERS, _FREQUENCIES = 2000, 240


def backus_speed(bar: Bar) -> float:
    return float(
        bar.length / np.sqrt((bar.thickness / bar.modulus).sum() * (bar.thickness * bar.density).sum())
    )


def in_blocks(bar: Bar, count: int) -> Bar:
    """Return so many layers of one thickness. The whole bar's Backus speed stays exactly as it is."""
    edges = np.linspace(-bar.length / 2, bar.length / 2, count + 1)
    return Bar(np.diff(edges), *_averages(bar, edges[:-1], edges[1:]))


def highest_frequencies(bar: Bar, lengths: Array) -> Array:
    """Return, for running averages over each length, the frequency (not angular) up to which they hold.

    Until then, the wave that crosses the averaged layers and the one that they reflect both differ from the
    exact ones by less than `TOLERANCE` of the incoming wave. An infinite length stands for one uniform medium.
    """
    if bar.thickness.size > _MOST_LAYERS:
        bar = in_blocks(bar, _MOST_LAYERS)
    centres, half = (bar.edges[1:] + bar.edges[:-1]) / 2, np.append(np.inf, lengths)[:, None] / 2
    modulus, density = _averages(
        bar, *(np.clip(centres + side * half, *bar.edges[[0, -1]]) for side in (-1, 1))
    )
    outside = np.sqrt(modulus[0, 0] * density[0, 0])
    modulus[0], density[0] = bar.modulus, bar.density
    frequency = backus_speed(bar) / bar.length * np.geomspace(0.01, bar.thickness.size / 2, _FREQUENCIES)
    # Each medium lies between two half-spaces of the Backus impedance, and a wave of size 1 leaves it.
    velocity = np.ones((len(modulus), frequency.size), complex)
    stress = outside * velocity
    for time, impedance in zip(
        (bar.thickness * np.sqrt(density / modulus)).T, np.sqrt(density * modulus).T[..., None], strict=True
    ):
        phase = 2 * np.pi * np.outer(time, frequency)
        cos, sin = np.cos(phase), 1j * np.sin(phase)
        velocity, stress = (
            cos * velocity + sin * stress / impedance,
            cos * stress + sin * impedance * velocity,
        )
    incoming, reflected = (velocity + stress / outside) / 2, (velocity - stress / outside) / 2
    errors = [np.abs(wave[1:] - wave[0]) for wave in (1 / incoming, reflected / incoming)]
    holds = np.cumsum(~(np.maximum(*errors) <= TOLERANCE), axis=1) == 0
    return frequency[np.maximum(holds.sum(axis=1) - 1, 0)]


def _averages(bar: Bar, starts: Array, ends: Array) -> tuple[Array, Array]:
    """Return the harmonic mean of the modulus, and the mean density, between each start and end."""

    def mean(values: Array) -> Array:
        integral = np.append(0, np.cumsum(bar.thickness * values))
        return (np.interp(ends, bar.edges, integral) - np.interp(starts, bar.edges, integral)) / (
            ends - starts
        )

    return 1 / mean(1 / bar.modulus), mean(bar.density)
