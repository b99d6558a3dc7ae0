"""Settings for bars that tests and studies share."""

import numpy as np
from scipy.signal import lfilter

from enor.data.tables import example_tables, read_table


def random_bar(disorder, e2, seed):
    return {"bar": {"microstructure": "random", "disorder": disorder, "e2": e2, "seed": seed}}


def table_bar(content):
    table = read_table(content, "table")
    return {"bar": {"microstructure": "table", "layers": table.rows, "layer_units": table.units}}


def example_bars():
    return {name: table_bar(content) for name, content in example_tables().items() if name.endswith(".csv")}


def correlated_bar(l_gp, seed, layers=100):
    """Layers of 0.2, whose compliance has an sd of 15% and the correlation exp(−distance / l_gp)."""
    memory, noise = np.exp(-0.2 / l_gp), np.random.default_rng(seed).standard_normal(layers)
    noise[1:] *= np.sqrt(1 - memory**2)
    compliance = 1 + 0.15 * lfilter([1], [1, -memory], noise)
    return {"bar": {"microstructure": "table", "layers": [(0.2, 1 / value, 1.0) for value in compliance]}}
