"""Both kernels at once from a known complex dispersion, in which ω² + iω Ĝ(k) = K̂(k) is linear."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag, solve_triangular
from scipy.optimize import nnls

from enor.errors import CalibrationError
from enor.model.kernel import NonlocalModel
from enor.model.symbol import bond_symbols, stepped_frequency
from enor.support.arrays import Array

# The relative misfits that count as one.
_OF_STIFFNESS, _OF_DAMPING = 0.002, 0.01
_LEAST_SHARE = 0.4  # of its level value, that a symbol keeps at every wavenumber
_PLATEAU = 1.1  # times the highest frequency
_RISE_END = 1.3  # times the highest wavenumber, by which the damping has risen to its level beyond the band
_MIRRORED_FROM, _OF_A_HARMONIC = 0.65, 0.2  # the share of the band's edge, and the harmonic's weight
_RIDGE = 1e-6


class KernelFit(NamedTuple):
    coefficients: Array  # of K
    damping: Array  # the bond weights of G
    damping_error: float  # the root mean square of its relative misfit


def fit_kernels(
    model: NonlocalModel,
    omega: Array,
    k: Array,
    band_edge: float | None = None,
    rise: float = 1.0,
    weights: Array | None = None,
) -> KernelFit:
    """Fit waves of ascending `omega` and complex `k`. Outside their band both symbols stay positive.

    A wave near a `band_edge` has a strong harmonic, mirrored about that edge. The kernels then follow it too.
    Waves that are shorter than those of the band fade `rise` times as fast.
    """
    omega = stepped_frequency(omega, model.grid.dt)
    rates = 2 * k.imag / np.gradient(k.real, omega)  # Ĝ, to first order in the loss
    loss = float(np.median(rates / omega))
    own = omega.size
    weights = np.ones(own) if weights is None else weights
    if band_edge is not None:
        near = np.flatnonzero((k.real > _MIRRORED_FROM * band_edge) & (k.real < band_edge))[::-1]
        omega, rates = np.append(omega, omega[near]), np.append(rates, rates[near])
        k = np.append(k, 2 * band_edge - k[near])
        weights = np.append(weights, _OF_A_HARMONIC * weights[near])
    weights = np.tile(weights, 2)
    # The unknowns are K's coefficients in the model's unit, and then G's weights over the typical loss.
    basis = model.basis * model.unit
    symbols = bond_symbols(model.bond_lengths, k)
    relative = np.vstack([basis @ symbols, -1j * omega * loss * symbols]).T / omega[:, None] ** 2
    in_band = np.vstack([relative.real / _OF_STIFFNESS, relative.imag / (_OF_DAMPING * loss)])
    wanted = np.append(np.full(omega.size, 1 / _OF_STIFFNESS), np.zeros(omega.size))

    shares, pulls = _shares_of_usual_values(model, omega, k.real, rates / loss, rise)
    unknowns = shares.shape[1]
    rows = np.vstack([weights[:, None] * in_band, pulls[:, None] * shares, _RIDGE * np.eye(unknowns)])
    targets = np.concatenate([weights * wanted, pulls, np.zeros(unknowns)])
    solution = _least_squares_above(rows, targets, shares, _LEAST_SHARE)
    if not (shares @ solution).min() > _LEAST_SHARE / 2:
        raise CalibrationError(
            "No stable damping kernel follows this loss. Set grid.horizon and grid.dx to auto."
        )
    error = float(np.sqrt(np.mean((relative.imag @ solution * omega / rates)[:own] ** 2)))
    return KernelFit(model.unit * solution[: len(basis)], loss * solution[len(basis) :], error)


def _least_squares_above(rows: Array, targets: Array, limited: Array, limit: float) -> Array:
    """Minimise |rows x − targets| where `limited` x ≥ `limit`, by its dual (Lawson and Hanson, chapter 23)."""
    rotation, triangle = np.linalg.qr(rows)
    free = solve_triangular(triangle, rotation.T @ targets)
    dual = np.vstack([solve_triangular(triangle, limited.T, trans="T"), limit - limited @ free])
    dual /= np.linalg.norm(dual, axis=0)
    last = np.eye(len(dual))[-1]
    residual = dual @ nnls(dual, last)[0] - last
    return np.asarray(free - solve_triangular(triangle, residual[:-1] / residual[-1]))


def _shares_of_usual_values(
    model: NonlocalModel, omega: Array, k: Array, rates: Array, rise: float
) -> tuple[Array, Array]:
    """Return the rows that give K̂ and Ĝ, at every real wavenumber, over a plain continuation of the band.

    Also return how hard each row is pulled towards 1.
    """
    everywhere = model.wavenumbers[1:]
    symbols = bond_symbols(model.bond_lengths, everywhere)
    falling = np.minimum(everywhere / k[0], 1) ** 2
    stiffness = falling * np.interp(everywhere, k, omega, right=_PLATEAU * omega[-1]) ** 2
    damping = falling * np.interp(everywhere, [*k, _RISE_END * k[-1]], [*rates, rise * rates.max()])
    shares = block_diag((model.unit * model.basis @ symbols / stiffness).T, (symbols / damping).T)
    beyond = everywhere > k[-1]
    pull = beyond * np.sqrt(omega.size / max(beyond.sum(), 1))
    return shares, np.tile(pull, 2)
