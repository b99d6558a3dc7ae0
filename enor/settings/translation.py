"""The one step from `Settings` to the objects that the computation takes."""

import math
from dataclasses import fields, replace
from functools import lru_cache
from typing import Any

import numpy as np

from enor.algorithm import Plan
from enor.data.bar_on_grid import BarOnGrid
from enor.data.observations import Observations
from enor.data.records import WaveRecord
from enor.data.records.sensors.observations import SensorSpectra
from enor.data.records.sensors.record import SensorRecord
from enor.data.several_bars import on_several_bars
from enor.data.simulated import SimulatedObservations
from enor.data.windows import RecordedObservations
from enor.errors import SettingsError
from enor.inference.likelihoods import AbcLikelihood, GaussianLikelihood
from enor.inference.options import SamplerOptions
from enor.microscale.dispersion import band_stop, frequency_scale, highest_frequency, long_wave
from enor.microscale.loads import Ramp, Source
from enor.model.dispersion_error import WithDispersionError
from enor.model.grid import Grid
from enor.model.kernel import shared_model
from enor.model.own_field import ErrorField
from enor.prediction.held_back import HeldBack, HeldBackWindows
from enor.prediction.packets import PacketSet
from enor.prediction.predictor import PredictionOptions
from enor.prediction.record_curves import record_curves
from enor.prediction.sensor_curves import HeldBackSensors, sensor_curves
from enor.prediction.tracks import Track
from enor.problem import FieldData, Likelihood, Prior, Problem
from enor.settings.effect import applies, is_one_of_many
from enor.settings.loss import learnt_band, lossy_model
from enor.settings.model_error import (
    band_edge_of,
    correlation_of,
    drift_of,
    field_of,
    passes_over_gap,
    with_short_waves,
)
from enor.settings.own_error import NamedError, own_error
from enor.settings.scaling import Scaling, scales_of
from enor.settings.sensors import sensor_problem
from enor.settings.values import Settings, scaling

_PERIODIC_PACKETS, _RANDOM_PACKETS = (2.0, 3.9, 5.0), (1.0, 2.0, 3.0, 4.0)
_AVERAGES = {"point": 0, "cell_average": 1, "smooth": 2}
_DISPERSION_ERRORS = (2e-4, 3e-2)  # the bounds on its size
_OF_A_RECORD = (3e-3, 1e-1)  # the same; its time step alone leaves about the lower one


def plan_for(settings: Settings) -> Plan:
    """Return what a run of these settings computes."""
    # Equal settings name the same error model, but only one of them may carry it.
    return _plan(settings, isinstance(name := settings["model.own_error"], NamedError) and name.error)


@lru_cache(maxsize=64)
def _plan(settings: Settings, _own_error: object) -> Plan:
    if isinstance(record := settings["data.record"], SensorRecord):
        return _plan_for_sensors(settings, record)
    if record:
        return _plan_for_record(settings, record)
    bar, unit = bar_of(settings), _bar_scaling(settings).coefficient
    model = shared_model(bar.grid, settings["model.degree"], long_wave(bar.material), unit)
    if bar.material.loss:
        of_kernel = bar.uniform if passes_over_gap(settings, bar.material) else bar
        model = lossy_model(of_kernel.material, bar.grid, settings["model.degree"], unit)
    observations, error = _observations(settings, bar), field_of(settings, bar.material)
    if settings.uses("model.dispersion_error", "fitted"):
        error = WithDispersionError(error, long_wave(bar.material).speed, band_edge_of(bar))
    kernel_data, drift = None, drift_of(settings, bar)
    if passes_over_gap(settings, bar.material):
        kernel_data = replace(observations, bar=bar.uniform)
    elif settings["model.prior_centre"] == "mean_cell":
        kernel_data = observations if bar.material.is_periodic else replace(observations, bar=bar.regular)
    # Finer detail would fit the ripple within the cells, which is at twice the band's edge.
    field_data = FieldData(
        replace(observations, averages=1), 1.5 * band_edge_of(bar), correlation_of(settings)
    )
    prior = with_short_waves(_prior(settings, _DISPERSION_ERRORS, kernel_data, field_data), settings, bar)
    options = _prediction(settings, bar)
    if settings.uses("prediction.small_errors", "fitted") and bar.material.is_periodic:
        options = replace(options, small_errors=observations)
    if settings.uses("training.bars", "several") and not bar.material.is_periodic:
        observations = on_several_bars(observations)
    problem = Problem(observations, model, error, _likelihood(settings), prior, drift)
    return Plan(problem, _sampling(settings), options)


def bar_of(settings: Settings) -> BarOnGrid:
    """Return the bar on which the model is trained."""
    scale = _bar_scaling(settings)
    material = scale.elastic_material(settings)
    if scale.loss:
        reference = (
            band_stop(material) / 2 if settings["bar.q_frequency"] == "auto" else settings["bar.q_frequency"]
        )
        material = replace(material, loss=scale.loss, q_frequency=reference)
    return BarOnGrid(
        material, settings["bar.seed"] if is_one_of_many(settings) else 0, _grid(settings), scale.time
    )


def _plan_for_record(settings: Settings, record: WaveRecord) -> Plan:
    grid, band_edge = _grid(settings), math.pi / record.cell
    observations, error = (
        RecordedObservations.of(grid, record.training, record.rough_dispersion),
        field_of(settings),
    )
    if settings.uses("model.dispersion_error", "fitted"):
        error = WithDispersionError(error, record.speed, band_edge, knows_speed=False)
    model = shared_model(grid, settings["model.degree"], None, (record.top * grid.horizon / 9.6) ** 2)
    prior = _prior(
        settings, _OF_A_RECORD, observations, FieldData(observations, band_edge, correlation_of(settings))
    )
    held_back = HeldBackWindows(RecordedObservations.of(grid, record.held_back), record.noise)
    problem = Problem(observations, model, error, _likelihood(settings), prior)
    return Plan(problem, _sampling(settings), _of_a_record(settings, held_back), record_curves(record))


def _plan_for_sensors(settings: Settings, record: SensorRecord) -> Plan:
    if isinstance(own_error(settings["model.own_error"]), ErrorField):
        raise SettingsError("Spectra at sensors take a covariance of your own, but no other field.")
    problem = sensor_problem(settings, observations := SensorSpectra.of(record, _grid(settings)))
    held_back = HeldBackSensors(observations)
    return Plan(problem, _sampling(settings), _of_a_record(settings, held_back), sensor_curves(record))


def _of_a_record(settings: Settings, held_back: HeldBack) -> PredictionOptions:
    record = settings["data.record"]
    return PredictionOptions(
        highest_frequency=1.3 * record.top,
        highest_wavenumber=min(1.5 * math.pi / record.cell, math.pi / record.dx),
        members=settings["prediction.members"],
        seed=settings["sampler.seed"],
        first_stop=_first_stop(settings),
        scales=record.scales,
        held_back=held_back,
    )


def _bar_scaling(settings: Settings) -> Scaling:
    if not isinstance(scale := scaling(settings), Scaling):
        raise SettingsError("This needs a bar whose layers are known, and data.file names a wave record.")
    return scale


def _grid(settings: Settings) -> Grid:
    return Grid(*map(settings.number, ("bar.length", "grid.dx", "grid.dt", "grid.horizon")))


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


def _likelihood(settings: Settings) -> Likelihood:
    relative = settings["training.weights"] == "relative"
    if settings["model.error"] == "additive":
        return GaussianLikelihood(relative_weights=relative)
    gamma, members, seed = (settings[f"model.{name}"] for name in ("gamma", "ensemble", "seed"))
    likelihood = AbcLikelihood(gamma=gamma, members=members, seed=seed, relative_weights=relative)
    epsilon = settings["model.epsilon"]
    return replace(likelihood, automatic=True) if epsilon == "auto" else replace(likelihood, epsilon=epsilon)


def _prior(
    settings: Settings,
    dispersion_errors: tuple[float, float],
    kernel_data: Observations | None,
    field_data: FieldData,
) -> Prior:
    bounds: list[Any] = []
    size = "sigma_gp"
    if isinstance(own := own_error(settings["model.own_error"]), ErrorField):
        size = own.parameters[0]
        bounds += [(name, *np.log(ends)) for name, ends in own.bounds.items() if name in own.parameters[1:]]
    if applies("model.sigma_bounds", settings) and not isinstance(settings["model.sigma_bounds"], str):
        bounds.append((size, *settings["model.sigma_bounds"]))
    if settings.uses("model.dispersion_error", "fitted"):
        bounds.append(("sigma_dispersion", *np.log(dispersion_errors)))
    if infers := settings.uses("model.l_gp", "infer"):
        bounds.append(("l_gp", *np.log(settings.number("model.l_gp_bounds"))))
    return Prior(
        settings["model.prior_sd"],
        settings.number("model.regularisation"),
        tuple(bounds),
        settings.uses("model.sigma_bounds", "matched"),
        kernel_data,
        field_data if infers and settings["model.rules"] > 1 else None,
    )


def _sampling(settings: Settings) -> SamplerOptions:
    options = SamplerOptions(
        **{each.name: settings[f"sampler.{each.name}"] for each in fields(SamplerOptions)}
    )
    return options if applies("sampler.coarse", settings) else replace(options, coarse="quadratic")


def _first_stop(settings: Settings) -> int | None:
    return _sampling(settings).checks[0] if settings["sampler.stop"] == "converged" else None


def _prediction(settings: Settings, bar: BarOnGrid) -> PredictionOptions:
    grid, averages = bar.grid, _AVERAGES[settings["training.data"]]
    # The corrector undoes one average well. A second would leave short packets too weak.
    collar_averages = min(averages, 1)
    in_field = bar.material.is_stack and passes_over_gap(settings, bar.material)

    def lengthened(length: float) -> BarOnGrid:
        return replace(bar, grid=replace(grid, length=length))

    if (nominal := settings["prediction.packets"]) == "auto":
        is_random = is_one_of_many(settings) or bar.material.is_stack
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
        highest_wavenumber=2 * band_edge_of(bar),
        members=settings["prediction.members"],
        seed=settings["sampler.seed"],
        first_stop=_first_stop(settings),
        scales=scales_of(settings),
        bar=bar,
        corrector=settings["prediction.corrector"],
        averages=averages,
        packets=PacketSet(
            lengthened(settings.number("prediction.length")),
            nominal,
            step,
            0 if in_field else collar_averages,
            settings["prediction.layers"] == "known",
            in_field,
        ),
        track=track if track.members and not bar.material.loss else None,
        learnt_band=learnt_band(bar.material, grid) if bar.material.loss else None,
    )
