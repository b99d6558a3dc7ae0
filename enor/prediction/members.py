"""One member of the predictive ensemble: a parameter draw pushed forward with a fresh field."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from enor.arrays import Array
from enor.calibration.nor import kernel_family
from enor.calibration.training import TrainingSet, training_data, training_set
from enor.microscale.dispersion import curve_frequencies
from enor.prediction.group_velocity import ray_group_velocity
from enor.prediction.packets import packet_set, packet_solver
from enor.seeds import Stream, generator
from enor.settings import Settings
from enor.surrogate.ensemble_solver import EnsembleSolver
from enor.surrogate.field import karhunen_loeve
from enor.surrogate.grid import Grid
from enor.surrogate.operator import Operator


class Member(NamedTuple):
    """A part is None where the realisation is unstable on the bar that it needs."""

    kernel: Array  # K(z) (1 + field) for the bonds from the bar's centre to its right
    group_velocity: Array | None  # at `curve_frequencies`
    training: Array | None  # u at the window's last step, (loads, interior nodes)
    packet: Array | None  # u at the packet time, (packets, interior nodes of the long bar)


def unit_field(settings: Settings, grid: Grid, stream: Stream, index: int) -> Array:
    """Realisation `index` of the field with σ_gp = 1. Its ξ is the same at every l_gp."""
    modes = karhunen_loeve(grid, settings["model.l_gp"], settings["model.kl_energy"])
    return modes.realise(
        generator(settings["sampler.seed"], stream, index).standard_normal(modes.mode_count)
    )


def predict_members(settings: Settings, thetas: dict[int, Array]) -> dict[int, Member]:
    return {
        index: predict(settings, theta[:-1], math.exp(theta[-1]), index)
        for index, theta in thetas.items()
    }


def predict(settings: Settings, free: Array, sigma_gp: float = 0.0, index: int = 0) -> Member:
    training, packets = training_set(settings), packet_set(settings)
    grid, long_grid = training.specimen.grid, packets.specimen.grid
    family = kernel_family(training.specimen, settings["model.degree"])
    weights = family.weights(free)

    field = sigma_gp * unit_field(settings, grid, Stream.TRAINING_FIELD, index)
    kernel = weights / grid.dx * (1 + field[grid.nodes : grid.nodes + grid.bonds])
    velocity = snapshot = packet = None
    if Operator.of(grid, weights, field).is_stable:
        velocity = ray_group_velocity(
            family, weights, field, curve_frequencies(training.specimen.material)
        )
        snapshot = training_snapshot(training, weights, field)

    long_field = sigma_gp * unit_field(settings, long_grid, Stream.PACKET_FIELD, index)
    operator = Operator.of(long_grid, weights, long_field)
    if operator.is_stable:
        packet = packet_solver(packets).solve(operator, packets.step).astype(np.float32)
    return Member(kernel, velocity, snapshot, packet)


def training_snapshot(training: TrainingSet, weights: Array, field: Array) -> Array:
    solver = _single_solver(training)
    solver.set_fields(field[None])
    error = solver.misfit(weights, 1.0, keep=np.array([training.steps])).error[0].T
    return (final_training_dns(training) + error).astype(np.float32)


def final_training_dns(training: TrainingSet) -> Array:
    return training_data(training).u[:, -1, training.specimen.grid.interior]


@lru_cache(maxsize=2)
def _single_solver(training: TrainingSet) -> EnsembleSolver:
    return EnsembleSolver(training_data(training), 1)
