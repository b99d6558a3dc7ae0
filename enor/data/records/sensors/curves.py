"""A smooth complex k(ω) and a gain for each sensor, fitted to the spectra by Gauss–Newton steps."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg import block_diag

from enor.data.records.sensors.band import smoothed
from enor.data.records.sensors.plane_waves import PlaneWaves, Spectra, power
from enor.support.arrays import Array

_SLOWNESS_TERMS, _LOSS_TERMS = (5, 9), 5
_SLOWNESS_BEND, _LOSS_BEND, _LOSS_STEP = 0.15, 0.5, 1.5  # prior sds of differences between coefficients
USUAL_LOSS, _LOSS_RANGE = 0.01, 3.0  # Im k / Re k, and the prior sd of its logarithm
_LEAST_LOSS, _MOST_LOSS = 2e-5, 0.5
_LEAST_MISFIT, _OUTLIER = 0.01, 4  # of the waves' size; and of the usual variance
_MOST_STEPS, _MOST_TRIES = 30, 8
_LONGEST_STEP = 1.5  # in any logarithm


@dataclass(frozen=True, eq=False)
class Curves:
    """Splines of ln slowness and of ln (Im k / Re k). `terms` holds the coefficients of both, and the ln gains."""

    spectra: Spectra
    terms: Array
    gain_sd: float = 0.0  # of their prior; with 0 the gains stay as they are

    @classmethod
    def through(cls, spectra: Spectra, k: Array, ln_gains: Array, gain_sd: float = 0.0) -> "Curves":
        """Return the splines that come nearest to complex k at the spectra's frequencies."""
        wanted = np.log(k.real / spectra.omega), np.log(k.imag / k.real)
        pairs = zip(_bases(spectra.omega), wanted, strict=True)
        terms = [np.linalg.lstsq(basis, values, rcond=None)[0] for basis, values in pairs]
        return cls(spectra, np.concatenate([*terms, ln_gains]), gain_sd)

    @cached_property
    def _bases(self) -> tuple[Array, Array]:
        return _bases(self.spectra.omega)

    @cached_property
    def _parts(self) -> list[Array]:
        return np.split(self.terms, np.cumsum([basis.shape[1] for basis in self._bases]))

    @property
    def ln_gains(self) -> Array:
        return self._parts[2]

    @cached_property
    def k(self) -> Array:
        slowness, loss = (np.exp(basis @ part) for basis, part in zip(self._bases, self._parts, strict=False))
        return np.asarray(self.spectra.omega * slowness * (1 + 1j * np.clip(loss, _LEAST_LOSS, _MOST_LOSS)))

    @cached_property
    def slope(self) -> tuple[float, float]:
        """The mean and the sd over the band of d ln slowness / d ln ω, which is 0 without dispersion."""
        ln_omega = np.log(self.spectra.omega)
        slopes = np.gradient(np.log(self.k.real), ln_omega) - 1
        widths = np.gradient(ln_omega) * self.spectra.loudness * np.maximum(1 - self.unexplained, 0.01)
        mean = float(np.average(slopes, weights=widths))
        return mean, float(np.sqrt(np.average((slopes - mean) ** 2, weights=widths)))

    @cached_property
    def waves(self) -> PlaneWaves:
        return PlaneWaves(self.spectra, self.k, self.ln_gains)

    @cached_property
    def cost(self) -> float:
        """The negative log posterior, if the weights are one over the misfits."""
        return float(power(self.waves.residuals).sum() + np.square(self._prior[1]).sum())

    @property
    def unexplained(self) -> Array:
        """The share of the data that is left about each frequency, as if the amplitudes had used up none."""
        spectra = self.spectra
        left = power(self.waves.residuals) / (power(spectra.weights * spectra.values) + 1e-300)
        return smoothed(left, spectra.omega) * spectra.is_live.sum() / spectra.freedom

    def on(self, spectra: Spectra) -> "Curves":
        """Return these curves for other weights or another form of the waves."""
        return replace(self, spectra=spectra)

    def fitted(self, tolerance: float = 0.01) -> "Curves":
        curves, damping = self, 1e-4
        for _ in range(_MOST_STEPS):
            normal, pull = curves._normal_equations()
            for _ in range(_MOST_TRIES):
                step = np.linalg.solve(normal + damping * np.diag(np.diag(normal)), pull)
                step /= max(np.abs(step).max() / _LONGEST_STEP, 1)
                moved = replace(curves, terms=curves.terms + np.pad(step, (0, self.terms.size - step.size)))
                if moved.cost < curves.cost:
                    break
                damping *= 8
            else:
                break
            gain, curves, damping = curves.cost - moved.cost, moved, damping / 20
            if gain < tolerance:
                break
        return curves

    def reweighted(self, tolerance: float = 0.01) -> "Curves":
        """Weigh each frequency by one over its misfit, and fit again."""
        spectra = self.spectra
        variance = power(self.waves.residuals) / spectra.freedom
        least = _LEAST_MISFIT**2 * power(spectra.weights * spectra.values) / spectra.is_live.sum()
        # A hum spoils single frequencies.
        variance = np.maximum(smoothed(np.maximum(variance, least), spectra.omega), variance / _OUTLIER)
        return self.on(spectra._replace(weights=spectra.weights / np.sqrt(variance)[:, None])).fitted(
            tolerance
        )

    def spreads(self) -> tuple[Array, Array]:
        """Return the posterior sd of ln slowness and of ln loss at each frequency."""
        of_slowness, of_loss = self._spread_of(block_diag(*self._bases)).reshape(2, -1)
        return of_slowness, of_loss

    def group_velocity(self) -> tuple[Array, Array]:
        """Return it at each frequency, and the posterior sd of its logarithm."""
        omega, k = self.spectra.omega, self.k.real
        slowness = np.gradient(k, omega, edge_order=2)
        by_term = np.gradient(k[:, None] * self._bases[0], omega, axis=0, edge_order=2)
        return 1 / slowness, self._spread_of(by_term / slowness[:, None])

    def _spread_of(self, design: Array) -> Array:
        """Return the posterior sd of each row's sum over the first terms."""
        covariance = np.linalg.inv(2 * self._normal_equations()[0])[: design.shape[1], : design.shape[1]]
        return np.asarray(np.sqrt(((design @ covariance) * design).sum(axis=1)))

    @cached_property
    def _prior(self) -> tuple[Array, Array]:
        """The prior as a sum of squares: its rows over the fitted terms, and their residuals."""
        slowness, loss, gains = (np.eye(part.size) for part in self._parts)
        level = loss.mean(axis=0, keepdims=True) / _LOSS_RANGE
        of_loss = np.vstack(
            [np.diff(loss, 2, axis=0) / _LOSS_BEND, np.diff(loss, axis=0) / _LOSS_STEP, level]
        )
        blocks = [np.diff(slowness, 2, axis=0) / _SLOWNESS_BEND, of_loss]
        if self.gain_sd:
            blocks.append(gains / self.gain_sd)
        rows = block_diag(*blocks) / np.sqrt(2)
        usual = np.concatenate(
            [np.zeros(len(slowness)), np.full(len(loss), np.log(USUAL_LOSS)), np.zeros(len(gains))]
        )
        return rows, rows @ (usual - self.terms)[: rows.shape[1]]

    def _normal_equations(self) -> tuple[Array, Array]:
        waves, (slowness, loss) = self.waves, self._bases
        k_by_term = np.hstack([self.k[:, None] * slowness, 1j * self.k.imag[:, None] * loss])
        change = waves.by_wavenumber.conj()
        normal = (k_by_term.conj().T @ (power(change)[:, None] * k_by_term)).real
        pull = (k_by_term.conj().T @ (change * waves.residuals).sum(axis=(0, 2))).real
        if self.gain_sd:
            mixed = (k_by_term.conj().T @ (change * waves.waves).sum(axis=0)).real
            normal = np.block([[normal, mixed], [mixed.T, waves.overlap(waves.waves, waves.waves)]])
            pull = np.append(pull, (waves.waves.conj() * waves.residuals).sum(axis=(0, 1)).real)
        rows, residuals = self._prior
        return normal + rows.T @ rows, pull + rows.T @ residuals


def _bases(omega: Array) -> tuple[Array, Array]:
    """Return the cubic B-splines of the slowness and of the loss. A wide band gets more of the first."""
    terms = int(np.clip(4 + 2.5 * np.log(omega[-1] / omega[0]), *_SLOWNESS_TERMS))
    return _splines(np.sqrt(omega), terms), _splines(np.log(omega), _LOSS_TERMS)


def _splines(x: Array, terms: int) -> Array:
    place = (x - x[0]) / (x[-1] - x[0])
    knots = np.arange(-3, terms + 1) / (terms - 3)
    return np.asarray(BSpline.design_matrix(place, knots, 3).toarray())
