"""What a parameter vector θ holds: the free Bernstein coefficients, and then one or two scalars."""

import math
from typing import NamedTuple

import numpy as np

from enor.arrays import Array
from enor.settings import Settings
from enor.surrogate.field import karhunen_loeve, markov_field
from enor.surrogate.grid import Grid


class Parameters(NamedTuple):
    free: Array
    sigma_gp: float = 0.0
    l_gp: float = 1.0
    sigma_noise: float = 0.0


def is_additive(settings: Settings) -> bool:
    return bool(settings["model.error"] == "additive")


def infers_l_gp(settings: Settings) -> bool:
    return settings.uses("model.l_gp", "infer")


def scalar_names(settings: Settings) -> list[str]:
    if is_additive(settings):
        return ["ln_sigma_noise"]
    return ["ln_sigma_gp", "ln_l_gp"] if infers_l_gp(settings) else ["ln_sigma_gp"]


def unpack(settings: Settings, theta: Array) -> Parameters:
    count = settings["model.degree"] - 1
    free, scalars = theta[:count], [math.exp(min(max(value, -50), 50)) for value in theta[count:]]
    if is_additive(settings):
        return Parameters(free, sigma_noise=scalars[0])
    return Parameters(free, scalars[0], scalars[1] if infers_l_gp(settings) else settings["model.l_gp"])


def noise_size(settings: Settings, grid: Grid) -> int:
    """How many standard normals ξ make one field."""
    if infers_l_gp(settings):
        return 2 * grid.nodes - 1
    return karhunen_loeve(grid, settings["model.l_gp"], settings["model.kl_energy"]).mode_count


def unit_fields(settings: Settings, grid: Grid, l_gp: float, xi: Array) -> Array:
    """The field with σ_gp = 1 for each row of `xi`."""
    if infers_l_gp(settings):
        return markov_field(grid, l_gp, xi)
    modes = karhunen_loeve(grid, l_gp, settings["model.kl_energy"])
    return np.array([modes.realise(row) for row in xi])
