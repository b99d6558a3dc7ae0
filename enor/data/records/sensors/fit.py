"""From a line of sensors to one wave's k(ω), with all the choices on the way. Times are in samples."""

import math
from typing import NamedTuple

import numpy as np

from enor.data.records.sensors import choices
from enor.data.records.sensors.band import Transform, loud_band, stretch_about, transform_for
from enor.data.records.sensors.branch import slowness_range
from enor.data.records.sensors.channels import Line, numbered
from enor.data.records.sensors.curves import Curves
from enor.data.records.sensors.gathers import gathered
from enor.data.records.sensors.plane_waves import Spectra
from enor.data.records.sensors.spread import halves_differ, tempered
from enor.errors import SettingsError
from enor.support.arrays import Array

_FEWEST_FREQUENCIES = 12
_MOST_UNEXPLAINED = ((6, 24), (0.5, 0.75))  # at a frequency within the band, against the count of sensors
_NO_WAVE = 0.8  # the same, at the best one
# The sd of ln speed within the band is at most a multiple of the usual one, but for these limits.
_OVER_USUAL_SPREAD, _SPREAD_LIMITS = 7, (0.015, 0.07)
_SHORTEST_LINE = 1.5  # in radians of phase
_OF_THE_LOSS, _LEAST_LOSS_SPREAD = 1.5, 0.05  # its spline is stiff, so its own sd is too small
_BEYOND = 1.2  # how far above a wave's last frequency a second search looks
_WIDEST = 14  # ratio of the band's wavenumbers, which a kernel can follow
_HELD_BACK = {
    5: (0.6,),
    10: (0.35, 0.75),
    20: (0.25, 0.55, 0.85),
}  # places along the line, by the fewest sensors


class Asked(NamedTuple):
    """What the user has settled."""

    band: tuple[float, float] | None
    slownesses: tuple[float, float] | None
    spreading: str


class Fit(NamedTuple):
    curves: Curves  # without the held-back sensors, and with tempered weights
    scatter: Array  # the sd of what is left at each frequency and sensor, shape as the spectra's
    loud: Spectra  # all frequencies that have waves
    transform: Transform
    start: int  # of the transform, in the first shot
    held_back: Array
    spreading: str
    loss_spread: float  # sd of ln attenuation
    rival: float
    second_wave: float
    halves_differ: float


class _Found(NamedTuple):
    loud: Spectra
    branch: choices.Branch
    transform: Transform
    start: int
    slownesses: tuple[float, float]
    has_origin: bool
    notes: list[str]


def fit_line(line: Line, asked: Asked, source: str, notes: list[str]) -> Fit:
    band = asked.band or loud_band([shot.u for shot in line.shots], source)
    found = _search(line, band, asked, source)
    if not asked.band:
        top = _BEYOND * found.loud.omega[_well_fitted(found.branch.curves, source)][-1]
        if top < band[1] / _BEYOND:
            # Frequencies at which there are only other waves have bent the curve.
            found = _search(line, (min(band[0], top / _WIDEST), top), asked, source)
    loud, branch, transform, start, slownesses, has_origin, more_notes = found
    notes += more_notes
    curves = branch.curves
    kept = slice(None) if asked.band else _well_fitted(curves, source)
    curves = Curves.through(curves.spectra.within(kept), curves.k[kept], curves.ln_gains, curves.gain_sd)
    curves = choices.with_or_without_echo(curves)
    spreading, other_loss = _spreading(tempered(curves), asked.spreading, line, has_origin)
    curves = choices.with_gains(curves, choices.SPREADINGS[spreading])[0].reweighted()
    slowness = np.median(curves.k.real / curves.spectra.omega)
    if asked.slownesses and not slownesses[0] <= slowness <= slownesses[1]:
        raise SettingsError(f"{source} has no wave within data.speeds that is strong enough to follow.")
    with np.errstate(divide="ignore"):
        scatter = np.where(curves.spectra.weights > 0, 1 / curves.spectra.weights, 0)
    second = choices.second_wave(
        curves.on(curves.spectra._replace(weights=loud.weights[:, kept])), slownesses
    )
    halves = halves_differ(curves)

    held_back = _held_back(curves.spectra)
    curves = tempered(curves.on(curves.spectra.without(held_back)).fitted())
    loss_spread = math.hypot(
        _OF_THE_LOSS * np.median(curves.spreads()[1]), other_loss, second**0.5, _LEAST_LOSS_SPREAD
    )
    return Fit(
        curves,
        scatter,
        loud,
        transform,
        start,
        held_back,
        spreading,
        loss_spread,
        branch.rival,
        second,
        halves,
    )


def _search(line: Line, band: tuple[float, float], asked: Asked, source: str) -> _Found:
    notes: list[str] = []
    transform, starts = transform_for([shot.u for shot in line.shots], band)
    if transform.bins.size < _FEWEST_FREQUENCIES:
        raise SettingsError(
            f"{source} is too short for so narrow a band of waves. Set data.band to a wider one."
        )
    loud, has_origin = gathered(line, transform, starts, notes)
    slownesses = asked.slownesses or slowness_range(loud, transform.duration)
    branch = _branch(loud, slownesses, source)
    if loud.is_live.any(axis=0).sum() >= choices.MANY_BESIDE_A_FAULT:
        reversed_, unrelated = choices.faulty_sensors(branch.curves)
        if reversed_.size or unrelated.size:
            loud = loud.without(unrelated)
            branch = _branch(loud.with_reversed(reversed_), slownesses, source)._replace(reversed=reversed_)
        if unrelated.size:
            notes.append(f"Sensors that show only noise are left out: {numbered(unrelated)}.")
    if branch.reversed.size:
        notes.append(f"Sensors that are wired the other way round are reversed: {numbered(branch.reversed)}.")
    return _Found(
        loud.with_reversed(branch.reversed), branch, transform, starts[0], slownesses, has_origin, notes
    )


def _branch(spectra: Spectra, slownesses: tuple[float, float], source: str) -> choices.Branch:
    branch = choices.best_branch(spectra, slownesses) if slownesses[0] < slownesses[1] else None
    if branch is None or np.quantile(branch.curves.unexplained, 0.2) > _NO_WAVE:
        raise SettingsError(
            f"{source} shows no wave that travels along all its sensors. It may be noise, or end too early. "
            "Otherwise check the order of the positions, and data.source and data.speeds."
        )
    return branch


def _well_fitted(curves: Curves, source: str) -> slice:
    """Return the frequencies at which one wave explains most, and the line is long enough to time it."""
    spectra, k = curves.spectra, curves.k.real
    spread = tempered(curves).spreads()[0]
    usual = float(np.median(spread))
    is_long = k * np.ptp(spectra.distances, axis=1).max() > _SHORTEST_LINE
    most = float(np.interp(spectra.is_live.any(axis=0).sum(), *_MOST_UNEXPLAINED))
    explained = spectra.loudness * (1 - curves.unexplained)
    # A record that is poor throughout keeps its best part, and the verdict then says so.
    passes = is_long & (curves.unexplained < max(most, np.quantile(curves.unexplained, 0.3)))
    passes &= spread < max(float(np.clip(_OVER_USUAL_SPREAD * usual, *_SPREAD_LIMITS)), usual)
    stretches = {stretch_about(passes, int(place)) for place in np.flatnonzero(passes)}
    start, stop = max(sorted(stretches), key=lambda ends: explained[slice(*ends)].sum(), default=(0, 0))
    start = max(start, int((k > k[stop - 1] / _WIDEST).argmax()))
    if stop - start >= _FEWEST_FREQUENCIES:
        return slice(start, stop)
    if is_long.sum() < _FEWEST_FREQUENCIES:
        raise SettingsError(
            f"{source} shows no wave that travels: its sensors move nearly together. Place them farther apart."
        )
    return slice(int(is_long.argmax()), None)


def _spreading(curves: Curves, asked: str, line: Line, has_origin: bool) -> tuple[str, float]:
    if asked not in ("auto", "none") and not has_origin:
        raise SettingsError(
            f"data.spreading is {asked}, which needs the place of the source. Set data.source."
        )
    if asked != "auto" or not has_origin:
        return asked.replace("auto", "none"), 0.0
    return choices.best_spreading(curves, all(shot.source_x is not None for shot in line.shots))


def _held_back(spectra: Spectra) -> Array:
    live = np.flatnonzero(spectra.is_live[0])
    places = next((places for fewest, places in reversed(_HELD_BACK.items()) if live.size >= fewest), ())
    return live[(np.array(places) * live.size).astype(int)]
