"""How right a run is, by measures that its verdict has not seen: the true speeds, and new waves."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from enor.errors import CalibrationError
from enor.prediction import ideal
from enor.prediction.scores import Ensemble, scores_of
from enor.settings.translation import plan_for

_NEW_BARS = range(1000, 1020)  # the run's own are the first 120
_PLACES = (0.3, 0.7)  # of the new waves within the band


class Score(NamedTuple):
    coverage: float
    crps: float  # relative


def velocity_errors(case, run):
    """The relative error of the mean group velocity at each frequency; NaN where a bar has no such speed."""
    data = run.predictions
    if "group_velocity_mean" not in data:
        return np.full(data.sizes["omega"], np.inf)
    if case.waves is None:
        exact = data["group_velocity_exact"].values
    else:
        scales = case.settings["data.record"].scales
        exact = case.waves.group_velocity(data["omega"].values / scales.time) / scales.factor(1, -1)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.abs(data["group_velocity_mean"].values / exact - 1)


def whole_band(run):
    """A record's band, or that from a bar's lowest packet to its highest below the band stop."""
    data = run.predictions
    if "record_band" in data:
        return tuple(data["record_band"].values)
    omega = data["packet"].values[data["packet"].values < float(data["band_stop_exact"])]
    return omega.min(), omega.max()


def new_scores(case, run):
    """The scores of new waves of two frequencies."""
    if "packet_mean" not in run.predictions:
        return [Score(0, np.inf)]
    low, high = whole_band(run)
    measure = _packet_score if case.waves is None else _burst_score
    try:
        return [measure(case, run, low + place * (high - low)) for place in _PLACES]
    except CalibrationError:  # every member was unstable
        return [Score(0, np.inf)]


def _packet_score(case, run, omega):
    """On the bar itself, or for a random one on twenty new bars."""
    packet = run.packet(float(omega))
    if case.kind != "random bar":
        return Score(float(packet["packet_coverage"][0]), float(packet["packet_relative_crps"][0]))
    packets = replace(
        plan_for(run.settings).prediction.packets, nominal=tuple(packet["packet_nominal"].values)
    )
    ensemble = Ensemble(np.moveaxis(packet["packet_ensemble"].values, 1, 0))
    return _score(ensemble, ideal.packets_on_other_bars(packets, 0, _NEW_BARS))


def _burst_score(case, run, omega):
    """On a tone burst within the band, once it has crossed most of the record's length."""
    waves, unit = case.waves, case.settings["data.record"].scales.time
    low, high = np.array(whole_band(run)) / unit
    omega /= unit
    width = 2.5 / min(omega - low, high - omega)
    until = 4 * width + 0.7 * waves.length / waves.group_velocity(omega)
    times = np.linspace(0, 8 * width, 2000)

    def displacement(t):
        return np.exp(-((t / width - 4) ** 2) / 2) * np.sin(omega * (t - 4 * width))

    drive = np.column_stack([times, np.gradient(displacement(times), times)])
    forecast = run.predict(drive, until).isel(time=-1)
    truth = waves.driven(
        displacement(np.arange(until + 4 * width)), forecast["x"].values, float(forecast["time"])
    )
    return _score(Ensemble(forecast["u"].values), [truth])


def _score(ensemble, truths):
    scores = [scores_of("packet", ensemble, truth) for truth in truths]
    names = ("packet_coverage", "packet_relative_crps")
    return Score(*(float(np.mean([each[name] for each in scores])) for name in names))
