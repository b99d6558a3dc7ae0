"""Waves in bars of constant Q. Shares no code with the product."""

import numpy as np


def modulus(e, q, reference, omega):
    """Kjartansson's, for waves exp(i(kx − ωt))."""
    gamma = np.arctan(1 / q) / np.pi
    return e * np.cos(np.pi * gamma / 2) ** 2 * (-1j * omega / reference) ** (2 * gamma)


def in_a_uniform_bar(e, q, reference, velocity, x, time):
    """The closed form for each frequency, summed. The drive must have no long waves."""
    t, omega = np.arange(0, 60, 0.02), np.arange(0.005, 10, 0.005)
    spectrum = np.exp(1j * np.outer(omega, t)) @ velocity(t) * 0.02 / (-1j * omega)
    k = omega / np.sqrt(modulus(e, q, reference, omega))
    return (np.exp(1j * (np.outer(x, k) - omega * time)) @ spectrum).real * 0.005 / np.pi


def bloch_wavenumber(thickness, e, density, q, reference, omega):
    """Rytov's formula for two layers, in the first pass band."""
    moduli = [modulus(e[i], q[i], reference, omega) for i in (0, 1)]
    first, second = (omega * thickness[i] * np.sqrt(density[i] / moduli[i]) for i in (0, 1))
    ratio = np.sqrt(moduli[0] * density[0] / (moduli[1] * density[1]))
    cosine = np.cos(first) * np.cos(second) - (ratio + 1 / ratio) / 2 * np.sin(first) * np.sin(second)
    return np.arccos(cosine) / sum(thickness)


def by_finite_differences(e, q, reference, dx, velocity, time, dt):
    """Unit masses and springs, whose stress is a fractional derivative of their strain (Grünwald–Letnikov).

    `e` and `q` have a value for each spring. It never leaves the time domain.
    """
    steps, gamma = round(time / dt), np.arctan(1 / q) / np.pi
    terms = 1 - (2 * gamma + 1) / np.arange(1, steps + 1)[:, None]
    memory = np.vstack([np.ones(e.size), np.cumprod(terms, axis=0)])
    size = e * np.cos(np.pi * gamma / 2) ** 2 / (reference * dt) ** (2 * gamma)
    strain, u, v = np.zeros((steps, e.size)), np.zeros(e.size + 1), np.zeros(e.size + 1)
    for n in range(steps):
        strain[n] = np.diff(u) / dx
        stress = size * np.einsum("ij,ij->j", memory[: n + 1], strain[n::-1])
        v[1:-1] += dt * np.diff(stress) / dx
        v[0] = velocity((n + 0.5) * dt)
        u += dt * v
    return u
