"""What a kernel does to a wave exp(ikx): the one formula behind every dispersion curve."""

import numpy as np

from enor.support.arrays import Array
from enor.support.compiling import compiled

_LONGEST_STEP = 0.5  # of Newton's method, in kδ
_MOST_ITERATIONS = 40
_TOLERANCE = 1e-7  # the next step would be about its square


def bond_symbols(lengths: Array, k: Array) -> Array:
    """Return 4 sin²(kz/2) for each bond length z and wavenumber k, shape (bonds, wavenumbers).

    A kernel's symbol is its bond weights times this. Without damping that is ω²(k). k may be complex.
    """
    return 4 * np.sin(np.outer(lengths, k) / 2) ** 2


def stepped_frequency(omega: Array, dt: float) -> Array:
    """Return what central differences in time make of ω."""
    return np.asarray(2 / dt * np.sin(omega * dt / 2))


@compiled(error_model="numpy")
def complex_wavenumbers(
    stiffness: Array, damping: Array, dx: float, omega: Array, first_guess: complex
) -> Array:
    """Solve ω² + iω Ĝ(k) = K̂(k) for the wave that fades to the right, along ascending, positive ω.

    The kernels are given by their bond weights. Newton's method starts each root from those before it.
    """
    roots = np.empty(omega.size, np.complex128)
    longest_step = _LONGEST_STEP / (stiffness.size * dx)
    for n in range(omega.size):
        k = first_guess if n == 0 else roots[n - 1]
        for _ in range(_MOST_ITERATIONS):
            turn = np.exp(1j * k * dx)
            back_turn = 1 / turn
            forward, backward = 1 + 0j, 1 + 0j
            value, slope = -(omega[n] ** 2) + 0j, 0j
            for j in range(stiffness.size):
                forward *= turn
                backward *= back_turn
                weight = stiffness[j] - 1j * omega[n] * damping[j]
                value += weight * (2 - forward - backward)
                slope -= weight * 1j * (j + 1) * dx * (forward - backward)
            step = value / slope
            k -= step * min(1, longest_step / abs(step))
            k = complex(abs(k.real), abs(k.imag))
            if not abs(step) > _TOLERANCE * abs(k):
                break
        roots[n] = k
    return roots
