"""Infers the bar's own field of compliance from its waves, and l_gp from that field.

The ABC likelihood matches moments point by point, so it hardly sees correlation. Here the field is a
sum of cosines, about which the waves are linearised. Under the Gaussian-process prior the marginal
likelihood of σ_gp and l_gp is then Gaussian, and needs no more solves.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.fft import irfftn, rfftn

from enor.errors import CalibrationError
from enor.execution import Mapper
from enor.inference.nor import fit_nor
from enor.model.covariances import Correlation, exponential
from enor.model.grid import Grid
from enor.model.series import SeriesOperator
from enor.model.solvers.ensemble import FLOAT32
from enor.problem import Problem
from enor.support.arrays import Array
from enor.support.caching import Recent

_ITERATIONS, _KEPT_STEPS, _MOST_MODES = 4, 10, 120
_NUDGE, _LEAST_COMPLIANCE = 0.01, 0.2
_LENGTH_CELLS, _FIELD_DRAWS = 48, 400
_SIGMAS = np.geomspace(1e-4, 2, 80)  # the prior on σ_gp is uniform over these


@dataclass(frozen=True, eq=False)
class FieldPosterior:
    """What the waves say of the field. The density of ln l_gp is constant within each cell."""

    edges: Array  # of the cells, in ln l_gp
    probability: Array  # of each cell
    compliance: Array  # draws of 1 + g, shape (draws, nodes)

    def ln_l_gp(self, quantile: Array | float) -> Array:
        return np.asarray(np.interp(quantile, np.append(0, np.cumsum(self.probability)), self.edges))

    def log_density(self, ln_l_gp: float) -> float:
        cell = np.clip(np.searchsorted(self.edges, ln_l_gp) - 1, 0, self.probability.size - 1)
        return float(np.log(self.probability[cell] + 1e-300))


class _Evidence(NamedTuple):
    """The linearised waves' log-likelihood of the cosines' amplitudes a: pull · a − a · precision · a / 2."""

    precision: Array
    pull: Array


_fields: Recent[Problem, FieldPosterior] = Recent(32)  # so that a run does not repeat its preview's work


def inferred_field(problem: Problem, map_: Mapper) -> FieldPosterior:
    """Infer the field at the problem's own NOR kernel, on a worker."""
    if (field := _fields.get(problem)) is None:
        (field,) = map_(partial(infer_field, problem), [fit_nor(problem, map_)])
        _fields[problem] = field
    return field


def infer_field(problem: Problem, nor: Array) -> FieldPosterior:
    """Infer the field with which long waves of the NOR kernel follow the prior's `field_data` best."""
    data, bounds = problem.prior.field_data, problem.prior.bounds_of("l_gp")
    assert data is not None and bounds is not None
    grid, weights = spring_chain(problem.model.grid, problem.model.weights(nor))
    if (damping := problem.model.damping_weights(nor)) is not None:
        # The damping needs its whole horizon.
        grid, weights = problem.model.grid, np.pad(weights, (0, damping.size - weights.size))
    solver = FLOAT32.build(replace(data.observations.waves(), grid=grid), 1)
    count = int(np.clip(data.highest_wavenumber * grid.length / np.pi, 4, _MOST_MODES))
    cosines = np.cos(np.outer(np.pi / grid.length * np.arange(count + 1), grid.midpoints - grid.midpoints[0]))
    steps = np.unique(np.linspace(2, data.observations.steps, _KEPT_STEPS + 1)[1:].astype(np.int64))

    def residuals(amplitudes: Array) -> Array:
        field = np.maximum(amplitudes @ cosines, _LEAST_COMPLIANCE - 1)
        operator = SeriesOperator(grid, weights, field, damping=damping)
        return solver.misfit([operator], keep=steps).error.astype(np.float64)

    edges, rng = np.linspace(*bounds, _LENGTH_CELLS + 1), np.random.default_rng(0)
    roots = [
        _prior_root(cosines[1:], grid.dx / 2, l_gp, data.correlation)
        for l_gp in np.exp((edges[1:] + edges[:-1]) / 2)
    ]
    amplitudes = np.zeros(count + 1)
    for _ in range(_ITERATIONS):
        here = residuals(amplitudes)
        slopes = (
            np.array([residuals(amplitudes + _NUDGE * mode) - here for mode in np.eye(count + 1)]) / _NUDGE
        )
        if not np.isfinite(slopes).all():
            raise CalibrationError(
                "The field of this bar cannot be inferred: the model blows up. Set model.l_gp."
            )
        probability, draws = _posterior(_linearised(slopes, here, amplitudes), roots, rng)
        amplitudes = draws.mean(axis=0)
    return FieldPosterior(edges, probability, (1 + draws @ cosines[:, ::2]).astype(np.float32))


def spring_chain(grid: Grid, weights: Array) -> tuple[Grid, Array]:
    """Return the shortest positive bonds that share a kernel's c₀ and curvature, and a grid for them.

    A learnt kernel has long bonds of both signs. They cancel on a uniform bar, but answer a field
    a few cells long quite unlike the layers do.
    """
    squares = (grid.dx * np.arange(1, grid.bonds + 1)) ** 2
    speed_squared = weights @ squares
    shares = [np.interp(weights @ squares**2 / speed_squared, squares, unit) for unit in np.eye(grid.bonds)]
    chain = np.trim_zeros(speed_squared * np.array(shares) / squares, "b")
    return replace(grid, horizon=chain.size * grid.dx), chain


def _linearised(slopes: Array, residuals: Array, amplitudes: Array) -> _Evidence:
    """Weigh each load by its own misfit, and all by how many independent residuals they hold."""
    scale = np.sqrt(np.square(residuals).sum(axis=(0, 1)) + 1e-30)
    scale *= np.sqrt(scale.size / independent_count(residuals / scale))
    jacobian = (slopes / scale).reshape(len(slopes), -1)
    precision = jacobian @ jacobian.T
    return _Evidence(precision, precision @ amplitudes - jacobian @ (residuals / scale).ravel())


def independent_count(residuals: Array) -> float:
    """Return how many independent numbers residuals of shape (steps, nodes, loads) are worth.

    They are smooth model error and not noise. The count is N / Σρ², over all lags in time and space
    and all pairs of loads (Bretherton et al., 1999).
    """
    shape = [2 * size for size in residuals.shape[:2]]
    covariance = irfftn(np.abs(rfftn(residuals, shape, axes=(0, 1))) ** 2, shape, axes=(0, 1))
    within_loads = (
        residuals[..., 0].size * np.square(covariance[0, 0]).sum() / (np.square(covariance).sum() + 1e-300)
    )
    between = np.einsum("tni,tnj->ij", residuals, residuals)
    return max(float(within_loads * np.trace(between) ** 2 / (np.square(between).sum() + 1e-300)), 1.0)


def _prior_root(cosines: Array, spacing: float, l_gp: float, correlation: Correlation = exponential) -> Array:
    """Return a square root of the amplitudes' covariance, for a field of unit variance."""
    from scipy.signal import fftconvolve  # half a second that most runs need not spend

    points = cosines.shape[1]
    analysis = cosines * np.r_[1, np.full(points - 2, 2.0), 1] / (points - 1)
    by_lag = correlation(spacing / l_gp * np.abs(np.arange(1 - points, points)))
    covariance = fftconvolve(analysis, by_lag[None], "same", axes=1) @ analysis.T
    if correlation is exponential:
        return np.linalg.cholesky(covariance)
    # A smooth field leaves its short cosines no variance but rounding.
    variances, axes = np.linalg.eigh(covariance)
    return axes * np.sqrt(np.maximum(variances, 0))


def _posterior(evidence: _Evidence, roots: list[Array], rng: np.random.Generator) -> tuple[Array, Array]:
    """Return the probability of each l_gp, and draws of the amplitudes.

    The field's mean has a flat prior: c₀ comes from the same bar, so the mean says nothing of l_gp.
    """
    (own, *_), cross = evidence.precision[0], evidence.precision[0, 1:]
    precision = evidence.precision[1:, 1:] - np.outer(cross, cross) / own
    pull = evidence.pull[1:] - cross * evidence.pull[0] / own
    axes, pulls, shrinkage, log_evidence = [], [], [], []
    for root in roots:
        gains, rotation = np.linalg.eigh(root.T @ precision @ root)
        axes.append(root @ rotation)
        pulls.append(pull @ axes[-1])
        shrinkage.append(1 / (_SIGMAS[:, None] ** -2 + np.maximum(gains, 0)))
        log_evidence.append(
            (pulls[-1] ** 2 * shrinkage[-1] + np.log(shrinkage[-1] / _SIGMAS[:, None] ** 2)).sum(1) / 2
        )
    joint = np.exp(np.array(log_evidence) - np.max(log_evidence))
    joint /= joint.sum()

    draws = np.empty((_FIELD_DRAWS, evidence.pull.size))
    for draw, pick in zip(draws, rng.choice(joint.size, _FIELD_DRAWS, p=joint.ravel()), strict=True):
        length, sigma = divmod(pick, _SIGMAS.size)
        variances = shrinkage[length][sigma]
        draw[1:] = axes[length] @ rng.normal(variances * pulls[length], np.sqrt(variances))
        draw[0] = rng.normal((evidence.pull[0] - cross @ draw[1:]) / own, own**-0.5)
    return joint.sum(axis=1), draws
