"""Layers that lose energy: Kjartansson's causal constant Q, and the complex Bloch wave of a cell of them.

With γ = arctan(1/Q)/π, a layer's modulus at the Laplace variable s is E cos²(πγ/2) (s/ω_r)^(2γ). Its
phase velocity at the reference frequency ω_r is then √(E/ρ).
"""

import numpy as np

from enor.microscale.bar import Bar
from enor.support.arrays import Array


def speed_factors(loss: Array, reference: float, s: Array) -> Array:
    """Return the complex factor on the speed and the impedance of layers with this 1/Q, shape (layers, s)."""
    gamma = np.arctan(loss)[:, None] / np.pi
    return np.asarray(np.cos(np.pi * gamma / 2) * (s / reference) ** gamma)


def complex_wavenumber(cell: Bar, omega: Array) -> Array:
    """Return k of the Bloch wave exp(i(kx − ωt)) that fades to the right, through the first two pass bands."""
    factors = speed_factors(cell.losses, cell.q_frequency or 1.0, -1j * omega)
    matrix = np.eye(2)
    for time, elastic_impedance, factor in zip(cell.travel_time, cell.impedance, factors, strict=True):
        impedance = elastic_impedance * factor
        cos, sin = np.cos(omega * time / factor), np.sin(omega * time / factor)
        matrix = np.stack([cos, sin / impedance, -sin * impedance, cos], axis=-1).reshape(-1, 2, 2) @ matrix
    phase = np.arccos(np.trace(matrix, axis1=1, axis2=2) / 2)
    return np.asarray(np.where(phase.imag < 0, 2 * np.pi - phase, phase) / cell.length)
