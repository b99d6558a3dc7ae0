"""Five inverse problems unlike ours, each as plain NumPy densities at several resolutions."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import stats
from scipy.linalg.lapack import dpbsv


class Inverse(NamedTuple):
    """Normal noise on a black-box `forward(resolution, x)`, and independent priors."""

    priors: list  # of frozen SciPy distributions: norm, lognorm or uniform
    forward: Callable
    resolutions: tuple  # coarsest first
    truth: tuple
    noise: float
    subchain: int | tuple

    @property
    def data(self):
        exact = self.forward(self.resolutions[-1], np.array(self.truth))
        return exact + self.noise * np.random.default_rng(0).standard_normal(exact.size)

    def log_likelihood(self, resolution):
        return partial(_log_likelihood, partial(self.forward, resolution), self.data, self.noise)

    def pymc_model(self, resolution):
        import pymc as pm
        import pytensor.tensor as pt

        from enor.inference.pymc_op import Density

        with pm.Model() as model:
            if all(prior.dist.name == "norm" for prior in self.priors):
                x = pm.Normal("x", *np.transpose([prior.args for prior in self.priors]))
            else:
                x = pm.Deterministic(
                    "x", pt.stack([_variable(pm, f"x{i}", p) for i, p in enumerate(self.priors)])
                )
            pm.Potential("likelihood", Density(self.log_likelihood(resolution))(x))
        return model

    def reference(self, count):
        """Return the fine posterior's means, sds and the means' errors, by importance sampling: no chain."""
        from scipy.optimize import least_squares

        medians, widths = (np.array([getattr(p, name)() for p in self.priors]) for name in ("median", "std"))
        fine, data = self.resolutions[-1], self.data

        def residuals(z):
            return np.append((self.forward(fine, medians + widths * z) - data) / self.noise, z)

        fit = least_squares(residuals, (self.truth - medians) / widths)
        mean, covariance, likelihood = fit.x, np.linalg.inv(fit.jac.T @ fit.jac), self.log_likelihood(fine)
        for seed, size in enumerate((count // 4, count)):
            proposal = stats.multivariate_t(mean, 1.2 * covariance, df=6, seed=seed)
            x = medians + widths * (z := proposal.rvs(size))
            log_weights = sum(
                p.logpdf(each) for p, each in zip(self.priors, x.T, strict=True)
            ) - proposal.logpdf(z)
            possible = np.isfinite(log_weights)
            log_weights[possible] += [likelihood(each) for each in x[possible]]
            weights = np.exp(log_weights - log_weights.max())
            weights /= weights.sum()
            mean, covariance = weights @ z, np.cov(z.T, aweights=weights)
        error = np.sqrt(np.square(weights) @ np.square(z - mean))
        return medians + widths * mean, widths * np.sqrt(np.diag(covariance)), widths * error


def _log_likelihood(forward, data, noise, x):
    with np.errstate(all="ignore"):
        misfit = (forward(x) - data) / noise
        return -misfit @ misfit / 2


def _variable(pm, name, prior):
    if prior.dist.name == "uniform":
        return pm.Uniform(name, *prior.support())
    if prior.dist.name == "lognorm":
        return pm.LogNormal(name, np.log(prior.median()), prior.args[0])
    return pm.Normal(name, *prior.args)


def epidemic(steps_a_day, x):
    """The infected share in an SIR model, by Euler's method, on 15 days."""
    infection, recovery, infected = map(float, x)
    susceptible, daily, dt = 1 - infected, [], 1 / steps_a_day
    for _ in range(15):
        for _ in range(steps_a_day):
            new = dt * infection * susceptible * infected
            susceptible, infected = susceptible - new, infected + new - dt * recovery * infected
        daily.append(infected)
    return np.array(daily)


_MODES = [(1, 0), (0, 1), (1, 1), (2, 0), (0, 2), (2, 1)]


def groundwater(cells, x):
    """The head at 16 wells in a square aquifer between heads 1 and 0, whose ln permeability has 6 modes."""
    centres = (np.arange(cells) + 0.5) / cells
    cosines = np.cos(np.pi * np.arange(3)[:, None] * centres)
    amplitudes = np.zeros((3, 3))
    amplitudes[tuple(np.transpose(_MODES))] = x
    k = np.exp(np.clip(cosines.T @ amplitudes @ cosines, -30, 30))
    along, across = np.zeros((2, cells, cells))
    along[:-1], across[:, :-1] = 2 / (1 / k[1:] + 1 / k[:-1]), 2 / (1 / k[:, 1:] + 1 / k[:, :-1])
    diagonal, inflow = along + across, np.zeros((cells, cells))
    diagonal[1:] += along[:-1]
    diagonal[:, 1:] += across[:, :-1]
    diagonal[[0, -1]] += 2 * k[[0, -1]]
    inflow[0] = 2 * k[0]
    band = np.zeros((cells + 1, cells**2), order="F")
    band[0], band[1], band[-1] = diagonal.ravel(), -across.ravel(), -along.ravel()
    head = dpbsv(band, inflow.ravel(), lower=1, overwrite_ab=1)[1].reshape(cells, cells)
    to_wells = np.maximum(1 - np.abs(np.linspace(0.2, 0.8, 4)[:, None] - centres) * cells, 0)
    return (to_wells @ head @ to_wells.T).ravel()


def consolidation(terms, x):
    """The settlement of a clay layer in SI units: Terzaghi's series in its permeability and stiffness."""
    permeability, stiffness = x
    roots = np.pi * (np.arange(terms) + 0.5)
    time_factor = np.abs(permeability * stiffness) / 9810 * np.geomspace(2e4, 3e5, 12)
    return 2e9 / stiffness * (1 - np.exp(-np.outer(time_factor, roots**2)) @ (2 / roots**2))


def saturation(bias, x):
    """Michaelis–Menten kinetics, with a curved posterior; the coarse model has a gain and an offset."""
    substrate = np.linspace(0.2, 2, 10)
    return (1 + bias) * x[0] * substrate / (x[1] + substrate) + bias


def deblurring(points, x):
    """Ten heights behind a blur, whose integral is a sum over `points` for each."""
    s = (np.arange(10 * points) + 1) / (10 * points)
    return np.exp(-(((np.linspace(0, 1, 25)[:, None] - s) / 0.1) ** 2)) @ np.repeat(x, points) / points


MODELS = {
    "epidemic": Inverse(
        [stats.lognorm(0.5, scale=1), stats.lognorm(0.5, scale=0.3), stats.uniform(0, 0.05)],
        epidemic, (1, 4, 16), (1.3, 0.35, 0.01), 0.01, (6, 2),
    ),
    "groundwater": Inverse(
        [stats.norm(0, 0.7)] * 6, groundwater, (6, 12, 24), (0.8, -0.5, 0.9, -0.6, 0.3, 0.4), 0.005, (20, 1)
    ),
    "consolidation": Inverse(
        [stats.norm(4e-11, 1e-11), stats.norm(2.5e9, 5e8)], consolidation, (1, 30), (3e-11, 2e9), 0.002, 10
    ),
    "saturation": Inverse([stats.uniform(0, 5), stats.lognorm(1)], saturation, (0.1, 0), (2, 1), 0.05, 10),
    "deblurring": Inverse([stats.norm(0, 1)] * 10, deblurring, (2, 8), tuple(np.sin(np.arange(10))), 0.05, 15),
}  # fmt: skip
