"""The one step from `Settings` to the objects that the computation takes."""

import math
from dataclasses import fields, replace
from functools import lru_cache
from typing import Any

import numpy as np

from enor.algorithm import Plan
from enor.data.bar_on_grid import BarOnGrid
from enor.data.simulated import SimulatedObservations
from enor.inference.likelihoods import AbcLikelihood, GaussianLikelihood
from enor.inference.options import SamplerOptions
from enor.microscale.bar import Material
from enor.microscale.dispersion import frequency_scale, highest_frequency, long_wave
from enor.microscale.loads import Ramp, Source
from enor.model.dispersion_error import WithDispersionError
from enor.model.error_models import AdditiveNoise, EmbeddedField, ErrorModel, SeriesField, WholeField
from enor.model.grid import Grid
from enor.model.kernel import shared_model
from enor.prediction.packets import PacketSet
from enor.prediction.predictor import PredictionOptions
from enor.prediction.tracks import Track
from enor.problem import FieldData, Likelihood, Prior, Problem
from enor.settings.declaration import applies
from enor.settings.scaling import LONGEST_CELL
from enor.settings.values import Settings, scaling

_PERIODIC_PACKETS, _RANDOM_PACKETS = (2.0, 3.9, 5.0), (1.0, 2.0, 3.0, 4.0)
_AVERAGES = {"point": 0, "cell_average": 1, "smooth": 2}
_DISPERSION_ERRORS = (2e-4, 3e-2)  # the bounds on its size


@lru_cache(maxsize=256)
def plan_for(settings: Settings) -> Plan:
    """Return what a run of these settings computes."""
    bar, unit = bar_of(settings), scaling(settings).coefficient
    model = shared_model(bar.grid, settings["model.degree"], long_wave(bar.material), unit)
    observations, error = _observations(settings, bar), _error_model(settings, bar)
    problem = Problem(observations, model, error, _likelihood(settings), _prior(settings, observations))
    return Plan(problem, _sampling(settings), _prediction(settings, bar))


def bar_of(settings: Settings) -> BarOnGrid:
    """Return the bar on which the model is trained."""
    scale, is_random = scaling(settings), settings["bar.microstructure"] == "random"
    disorder = settings["bar.disorder"] if is_random else 0.0
    material = Material(*scale.layers, disorder=disorder, is_stack=len(scale.layers[0]) > LONGEST_CELL)
    grid = Grid(*map(settings.number, ("bar.length", "grid.dx", "grid.dt", "grid.horizon")))
    return BarOnGrid(material, settings["bar.seed"] if is_random else 0, grid, scale.time)


def _observations(settings: Settings, bar: BarOnGrid) -> SimulatedObservations:
    scale, factor = scaling(settings), frequency_scale(bar.material)
    width = scale.layer_size * (scale.length if settings["bar.microstructure"] == "table" else 1)
    return SimulatedObservations(
        bar,
        tuple(Source(k, width, scale.time) for k in settings["training.sources"]),
        tuple(Ramp(omega * factor, scale.time) for omega in settings["training.ramps"]),
        bar.grid.steps(settings.number("training.window")),
        bar.grid.steps(settings.number("training.ramp_start")),
        _AVERAGES[settings["training.data"]],
    )


def _error_model(settings: Settings, bar: BarOnGrid) -> ErrorModel:
    if settings["model.error"] == "additive":
        return AdditiveNoise()
    l_gp = None if settings["model.l_gp"] == "infer" else settings.number("model.l_gp")
    field: ErrorModel
    if settings["model.embedding"] == "series":
        field = SeriesField(l_gp, round(bar.material.repeat.length, 9) if bar.material.is_stack else math.inf)
    else:
        field = WholeField() if l_gp is None else EmbeddedField(l_gp, settings["model.kl_energy"])
    if settings["model.dispersion_error"] == "none":
        return field
    return WithDispersionError(field, long_wave(bar.material).speed, _band_edge(bar))


def _likelihood(settings: Settings) -> Likelihood:
    relative = settings["training.weights"] == "relative"
    if settings["model.error"] == "additive":
        return GaussianLikelihood(relative_weights=relative)
    gamma, members, seed = (settings[f"model.{name}"] for name in ("gamma", "ensemble", "seed"))
    likelihood = AbcLikelihood(gamma=gamma, members=members, seed=seed, relative_weights=relative)
    epsilon = settings["model.epsilon"]
    return replace(likelihood, automatic=True) if epsilon == "auto" else replace(likelihood, epsilon=epsilon)


def _prior(settings: Settings, observations: SimulatedObservations) -> Prior:
    bar, kernel_data, field_data = observations.bar, None, None
    bounds: list[Any] = []
    if applies("model.sigma_bounds", settings) and not isinstance(settings["model.sigma_bounds"], str):
        bounds.append(("sigma_gp", *settings["model.sigma_bounds"]))
    if settings.uses("model.dispersion_error", "fitted"):
        bounds.append(("sigma_dispersion", *np.log(_DISPERSION_ERRORS)))
    if settings.uses("model.l_gp", "infer"):
        bounds.append(("l_gp", *np.log(settings.number("model.l_gp_bounds"))))
        if settings["model.rules"] > 1:
            # Finer detail would fit the ripple within the cells, which is at twice the band's edge.
            field_data = FieldData(replace(observations, averages=1), 1.5 * _band_edge(bar))
    if settings["model.prior_centre"] == "mean_cell":
        kernel_data = observations if bar.material.is_periodic else replace(observations, bar=bar.regular)
    sd, regularisation = settings["model.prior_sd"], settings["model.regularisation"]
    return Prior(
        sd,
        regularisation,
        tuple(bounds),
        settings.uses("model.sigma_bounds", "matched"),
        kernel_data,
        field_data,
    )


def _band_edge(bar: BarOnGrid) -> float:
    """Return the wavenumber at which the first pass band ends."""
    return math.pi / bar.material.mean_cell.length


def _sampling(settings: Settings) -> SamplerOptions:
    options = SamplerOptions(
        **{each.name: settings[f"sampler.{each.name}"] for each in fields(SamplerOptions)}
    )
    return options if applies("sampler.coarse", settings) else replace(options, coarse="quadratic")


def _prediction(settings: Settings, bar: BarOnGrid) -> PredictionOptions:
    grid, averages = bar.grid, _AVERAGES[settings["training.data"]]
    # The corrector undoes one average well. A second would leave short packets too weak.
    collar_averages = min(averages, 1)

    def lengthened(length: float) -> BarOnGrid:
        return replace(bar, grid=replace(grid, length=length))

    if (nominal := settings["prediction.packets"]) == "auto":
        is_random = settings["bar.microstructure"] == "random" or bar.material.is_stack
        nominal = _RANDOM_PACKETS if is_random else _PERIODIC_PACKETS
    step = grid.steps(settings.number("prediction.time"))
    track_nodes = round(settings["prediction.track_length"] * scaling(settings).length / grid.dx)
    track = Track(
        lengthened(max(track_nodes, 4 * grid.bonds) * grid.dx),
        settings["prediction.track_members"],
        collar_averages,
    )
    return PredictionOptions(
        highest_frequency=highest_frequency(bar.material),
        highest_wavenumber=2 * _band_edge(bar),
        members=settings["prediction.members"],
        seed=settings["sampler.seed"],
        bar=bar,
        corrector=settings["prediction.corrector"],
        averages=averages,
        packets=PacketSet(
            lengthened(settings.number("prediction.length")),
            nominal,
            step,
            collar_averages,
            settings["prediction.layers"] == "known",
        ),
        track=track if track.members else None,
    )
