"""Direct numerical simulation (DNS) of the layered bar, by whichever of two methods suits it.

Characteristics are the quicker, but round each layer to whole ticks. Transfer matrices round nothing,
and are the only way for layers that lose energy.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from enor.microscale.bar import Bar
from enor.microscale.characteristics import by_characteristics, ticks_per_step
from enor.microscale.loads import Load, Packet
from enor.microscale.tick_error import tick_error
from enor.microscale.transfer import by_transfer_matrices, each_by_transfer_matrices
from enor.support.arrays import Array

_MOST_REFINEMENT = 20  # of the tick, for the sake of quickly crossed layers
_LEFT_OUT_OF_PACKETS = 1e-5  # of their spectra; any less, and their sudden start triples the work


class Accuracy(NamedTuple):
    ticks_per_layer: int
    tolerance: float  # the relative error up to which characteristics serve


EXACT = Accuracy(ticks_per_layer=150, tolerance=0.005)


def simulate(bar: Bar, load: Load, x: Array, steps: Array, dt: float) -> Array:
    """Return the displacement at positions `x` and ascending times `steps * dt`, shape (steps, x)."""
    steps = np.asarray(steps, dtype=np.int64)
    if bar.loss is not None:
        return by_transfer_matrices(bar, load, x, steps, dt)
    if needs_too_many_ticks(bar, dt):
        return by_transfer_matrices(bar, load, x, steps, dt)
    subdivision = ticks_per_step(bar, dt, EXACT.ticks_per_layer)
    marched = by_characteristics(bar, load, x, steps, dt, subdivision)
    if tick_error(bar, load, x, steps[-1] * dt, dt / subdivision) <= EXACT.tolerance:
        return marched
    # The estimate is cautious. Where characteristics prove right, they are kept: a stored run that was
    # fitted to them resumes with the same draws only if its waves are the same to the last bit.
    exact = by_transfer_matrices(bar, load, x, steps, dt)
    return marched if _difference(marched, exact) <= EXACT.tolerance else exact


def simulate_each(bar: Bar, loads: Sequence[Packet], x: Array, steps: Array, dt: float) -> Array:
    """Return several packets' waves to about four digits, shape (loads, steps, x). They share the bar's response."""
    stride = max(int(np.gcd.reduce(steps)), 1)
    return each_by_transfer_matrices(bar, loads, x, steps // stride, stride * dt, _LEFT_OUT_OF_PACKETS)


def marching_error(bar: Bar, load: Load, x: Array, steps: Array, dt: float, accuracy: Accuracy) -> float:
    """Return the relative error of characteristics. It is estimated if small, or too slow to measure."""
    subdivision = ticks_per_step(bar, dt, accuracy.ticks_per_layer)
    estimate = tick_error(bar, load, x, steps[-1] * dt, dt / subdivision)
    if estimate <= accuracy.tolerance or needs_too_many_ticks(bar, dt, accuracy):
        return estimate
    marched = by_characteristics(bar, load, x, steps, dt, subdivision)
    return _difference(marched, by_transfer_matrices(bar, load, x, steps, dt))


def needs_too_many_ticks(bar: Bar, dt: float, accuracy: Accuracy = EXACT) -> bool:
    """Tell whether half of the layers are so thin that characteristics would take too long."""
    return ticks_per_step(bar, dt, accuracy.ticks_per_layer) > _MOST_REFINEMENT * usual_ticks(
        bar, dt, accuracy
    )


def usual_ticks(bar: Bar, dt: float, accuracy: Accuracy = EXACT) -> float:
    """Return how many ticks a step would need if all layers were crossed in the same time."""
    return max(float(accuracy.ticks_per_layer * dt / bar.travel_time.mean()), 1.0)


def _difference(waves: Array, exact: Array) -> float:
    """Return the relative error of all steps together, or of the worst step if that is more."""
    with np.errstate(all="ignore"):  # wrong waves may have overflowed
        errors = np.linalg.norm(waves - exact, axis=1)
        if not errors.any():
            return 0.0
        sizes = np.linalg.norm(exact, axis=1)
        error = np.maximum(np.linalg.norm(errors) / np.linalg.norm(sizes), errors.max() / sizes.max())
    return float(error) if np.isfinite(error) else np.inf
