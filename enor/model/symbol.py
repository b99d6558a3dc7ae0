"""What a kernel does to a wave exp(ikx): the one formula behind every dispersion curve."""

import numpy as np

from enor.support.arrays import Array


def bond_symbols(lengths: Array, k: Array) -> Array:
    """Return 4 sin²(kz/2) for each bond length z and wavenumber k, shape (bonds, wavenumbers).

    A kernel's symbol is its bond weights times this. Without damping that is ω²(k). k may be complex.
    """
    return 4 * np.sin(np.outer(lengths, k) / 2) ** 2
