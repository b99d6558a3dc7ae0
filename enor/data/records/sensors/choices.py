"""What the fit must decide: which wave, whether it has an echo, which sensors are faulty, how it spreads."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from enor.data.records.sensors.branch import (
    USUAL_SLOPES,
    Image,
    best_coherence,
    image_of,
    ridges_of,
    straight_ridges,
)
from enor.data.records.sensors.curves import USUAL_LOSS, Curves
from enor.data.records.sensors.plane_waves import Spectra
from enor.support.arrays import Array

SPREADINGS = {"none": 0.0, "cylindrical": 0.5, "spherical": 1.0}
MANY_SENSORS = 6  # from which on they check each other
MANY_BESIDE_A_FAULT = 9

# A candidate's score is half the logarithm of what it leaves unexplained, plus these.
_FOR_SLOPE, _FOR_AN_UNREAL_SLOPE, _FOR_AN_ECHO, _FOR_A_REVERSAL = 4.0, 40.0, 0.35, 0.25
_FOR_AN_ALIAS, _UNSTEADY, _LONG_WAVES = 0.5, 0.1, 0.1  # at this sd of the slope; and a share of the loudness
_NEGLIGIBLE = 0.002  # unexplained share
_AS_GOOD, _OTHER_SPEED = 0.15, 0.04  # a rival's margin in score, and its least distance in ln slowness
_REAL_SLOPES = (-0.55, 0.4)  # of ln slowness against ln ω
_ODDER, _ODDER_BY = 1.5, 0.07  # a rival's dispersion may be so many times as odd, and this much more
_FEW_RIDGES, _MANY_RIDGES, _REVERSALS_TRIED = 1, 3, 3
_MOST_CYCLES = 1.5  # of the longest wave between the closest sensors, which its dispersion can still settle
_REVERSED, _UNRELATED = -0.3, 0.3  # a sensor's correlation with the wave, over the others'
_GAIN_SD_OF_FEW, _LEAST_GAIN_SD = 0.3, 0.02
_EVIDENCE = 3.0  # in the log posterior


class Branch(NamedTuple):
    curves: Curves
    reversed: Array  # the sensors whose sign was changed
    rival: float  # the speed of another wave that fits as well, over this one's; 0 if there is none


def best_branch(spectra: Spectra, slownesses: tuple[float, float]) -> Branch | None:
    """Fit the best ridges, each with and without an echo. Among few sensors, also try each one reversed."""
    live = np.flatnonzero(spectra.is_live.any(axis=0))
    reversals = [live[:0]]
    if live.size < MANY_BESIDE_A_FAULT:
        each_one = [live[[i]] for i in range(live.size == 2, live.size)]
        each_one.sort(key=lambda sensor: -best_coherence(spectra.with_reversed(sensor), slownesses))
        reversals += each_one[:_REVERSALS_TRIED]
    found = []
    for sensors in reversals:
        count = _FEW_RIDGES if sensors.size else _MANY_RIDGES
        for curves in _candidates(spectra.with_reversed(sensors), slownesses, count):
            found.append(Branch(curves, sensors, 0.0))
    if not found:
        return None
    best = min(found, key=lambda each: _score(each.curves) + _FOR_A_REVERSAL * each.reversed.size)
    others = [each.curves for each in found if each.reversed is best.reversed or not each.reversed.size]
    return best._replace(rival=_rival(best.curves, others) or _a_cycle_off(best.curves, slownesses))


def faulty_sensors(curves: Curves) -> tuple[Array, Array]:
    """Return the sensors that move against the wave, and those that have nothing to do with it."""
    spectra, waves = curves.spectra, curves.waves.waves
    data = spectra.weights * spectra.values
    live = np.flatnonzero(spectra.is_live.any(axis=0))
    products = (np.exp(-1j * np.angle(waves)) * data).sum(axis=(0, 1))[live]
    correlation = products / np.abs(data).sum(axis=(0, 1))[live]
    usual = np.median(correlation.real)
    if usual < 0.5:
        return live[:0], live[:0]
    is_unrelated = np.abs(correlation) < _UNRELATED * usual
    return live[(correlation.real < _REVERSED * usual) & ~is_unrelated], live[is_unrelated]


def with_or_without_echo(curves: Curves) -> Curves:
    forms = [curves.spectra._replace(has_echo=has_echo) for has_echo in _echoes(curves.spectra)]
    return min((curves.on(form).fitted().reweighted() for form in forms), key=_misfit)


def with_gains(curves: Curves, spreading: float) -> tuple[Curves, float]:
    """Fit a gain for each sensor. Also return a cost by which spreadings can be compared."""
    spectra = curves.spectra._replace(spreading=spreading)
    live = spectra.is_live.any(axis=0)
    curves = replace(curves.on(spectra), gain_sd=_GAIN_SD_OF_FEW).fitted()
    if live.sum() < MANY_SENSORS:
        return curves, curves.cost
    for _ in range(2):
        scatter = float(np.sqrt(np.square(curves.ln_gains[live]).sum() / (live.sum() - 2)))
        curves = replace(curves, gain_sd=max(scatter, _LEAST_GAIN_SD)).fitted()
    return curves, curves.cost + (live.sum() - 2) * np.log(curves.gain_sd)


def best_spreading(curves: Curves, knows_source: bool) -> tuple[str, float]:
    """Return the likeliest, and by how much ln loss would change with another that is about as likely."""
    fits = {name: with_gains(curves, power) for name, power in SPREADINGS.items()}
    costs = {name: cost for name, (_, cost) in fits.items()}
    costs["spherical"] += 1  # the rarest on a line of sensors
    if not knows_source:
        costs["none"] -= 2 * _EVIDENCE
    best = min(costs, key=costs.__getitem__)
    rivals = [fits[name][0].k for name in costs if costs[name] < costs[best] + _EVIDENCE]
    return best, max(float(np.median(np.abs(np.log(k.imag / fits[best][0].k.imag)))) for k in rivals)


def second_wave(curves: Curves, slownesses: tuple[float, float]) -> float:
    """Return the energy of the strongest wave in what the fit leaves, over that of the fitted one."""
    ridges = ridges_of(image_of(curves.spectra, slownesses, curves.waves.residuals), 1)
    return (
        ridges[0].score / max(1 - float(curves.spectra.loudness @ curves.unexplained), 0.01)
        if ridges
        else 0.0
    )


def _candidates(spectra: Spectra, slownesses: tuple[float, float], count: int) -> Iterator[Curves]:
    image = image_of(spectra, slownesses)
    for ln_slowness in _starts(image, count):
        k = spectra.omega * np.exp(np.interp(spectra.omega, image.omega, ln_slowness)) * (1 + 1j * USUAL_LOSS)
        for has_echo in _echoes(spectra):
            start = Curves.through(spectra._replace(has_echo=has_echo), k, np.zeros(spectra.values.shape[-1]))
            # Unequal gains would hide which wave fits best.
            curves = replace(start.fitted(0.5), gain_sd=_GAIN_SD_OF_FEW).fitted(0.5).reweighted(0.5)
            middle = np.median(curves.k.real / spectra.omega)
            if slownesses[0] <= middle <= slownesses[1]:
                yield curves


def _echoes(spectra: Spectra) -> tuple[bool, ...]:
    """With an echo, two sensors would fit any wave."""
    return (False, True) if spectra.is_live.sum(axis=1).min() > 2 else (False,)


def _starts(image: Image, count: int) -> list[Array]:
    """Return the ridges that are nearly as high as the best."""
    ridges = sorted([*ridges_of(image, count), *straight_ridges(image)], key=lambda ridge: -ridge.score)
    return [ridge.ln_slowness for ridge in ridges if ridge.score > 0.7 * ridges[0].score]


def _misfit(curves: Curves) -> float:
    return float(
        curves.spectra.loudness @ np.log(curves.unexplained + _NEGLIGIBLE) / 2
        + _FOR_AN_ECHO * curves.spectra.has_echo
    )


def _score(curves: Curves) -> float:
    mean, sd = curves.slope
    unusual = min(abs(mean - usual) for usual in USUAL_SLOPES)
    for_slope = _FOR_SLOPE * (unusual**2 + sd**2) + _FOR_AN_UNREAL_SLOPE * _unreal(mean) ** 2
    # On an even line, a soil's alias fits as well as the wave, and disperses roughly as bending waves do.
    # But even its long waves are shorter than the sensors' distance, and its slope is not steady.
    long_wave = curves.k.real[np.searchsorted(np.cumsum(curves.spectra.loudness), _LONG_WAVES)]
    for_alias = _FOR_AN_ALIAS * (long_wave > _cycle(curves.spectra)) * min(sd / _UNSTEADY, 1)
    return float(_misfit(curves) + for_slope + for_alias)


def _cycle(spectra: Spectra) -> float:
    """Return the wavenumber at which one wavelength fits between the closest sensors."""
    shots = zip(spectra.distances, spectra.is_live, strict=True)
    return float(
        2 * np.pi / min(np.diff(np.unique(own[is_live])).min(initial=np.inf) for own, is_live in shots)
    )


def _rival(best: Curves, others: list[Curves]) -> float:
    ratios = [
        float(np.median(best.k.real / each.k.real))
        for each in others
        if _misfit(each) < _misfit(best) + _AS_GOOD and oddness(each) < _ODDER * oddness(best) + _ODDER_BY
    ]
    farthest = max(ratios, key=lambda ratio: abs(np.log(ratio)), default=1.0)
    return farthest if abs(np.log(farthest)) > _OTHER_SPEED else 0.0


def _a_cycle_off(curves: Curves, slownesses: tuple[float, float]) -> float:
    """Few sensors that are all over a wavelength apart cannot count the cycles between them.

    Return the speed of the wave with one cycle less or more, over this one's, if that is allowed.
    """
    spectra, k = curves.spectra, curves.k.real
    cycle = _cycle(spectra)
    if spectra.is_live.any(axis=0).sum() >= MANY_SENSORS or k[0] < _MOST_CYCLES * cycle:
        return 0.0
    for other in (k - cycle, k + cycle):
        if slownesses[0] <= np.median(other / spectra.omega) <= slownesses[1]:
            return float(np.median(k / other))
    return 0.0


def oddness(curves: Curves) -> float:
    """Return how far the wave is from dispersing as real ones do. An alias is far, at low frequencies."""
    mean, sd = curves.slope
    return sd + _unreal(mean)


def _unreal(slope: float) -> float:
    return abs(slope - float(np.clip(slope, *_REAL_SLOPES)))
