"""Settings for bars that tests and studies share."""

import numpy as np
from scipy.signal import lfilter

from enor.data.tables import example_tables, read_table


def random_bar(disorder, e2, seed):
    return {"bar": {"microstructure": "random", "disorder": disorder, "e2": e2, "seed": seed}}


def table_bar(content):
    table = read_table(content, "table")
    return {"bar": {"microstructure": "table", "layers": table.rows, "layer_units": table.units}}


# Young's modulus in GPa, and density in kg/m³.
MATERIALS = {
    "steel": (210, 7800), "aluminium": (70, 2700), "brass": (100, 8500), "copper": (120, 8900),
    "titanium": (110, 4500), "magnesium": (45, 1740), "glass": (70, 2500), "epoxy": (3.5, 1200),
    "PMMA": (5.5, 1190), "polycarbonate": (2.3, 1200), "lead": (16, 11340), "tungsten": (400, 19300),
    "alumina": (370, 3900), "concrete": (30, 2400),
}  # fmt: skip


def laminate(layers):
    """A table of layers, each a material's name and a thickness in mm."""
    rows = [f"{thickness},{MATERIALS[name][0]},{MATERIALS[name][1]}\n" for name, thickness in layers]
    return table_bar("".join(["thickness (mm),E (GPa),density (kg/m3)\n", *rows]).encode())


def example_bars():
    return {name: table_bar(content) for name, content in example_tables().items() if name.endswith(".csv")}


def correlated_bar(l_gp, seed, layers=100):
    """Layers of 0.2, whose compliance has an sd of 15% and the correlation exp(−distance / l_gp)."""
    memory, noise = np.exp(-0.2 / l_gp), np.random.default_rng(seed).standard_normal(layers)
    noise[1:] *= np.sqrt(1 - memory**2)
    compliance = 1 + 0.15 * lfilter([1], [1, -memory], noise)
    return {"bar": {"microstructure": "table", "layers": [(0.2, 1 / value, 1.0) for value in compliance]}}


def glued_bar():
    """Steel and aluminium, with a bond line of a thousandth of the cell."""
    return table_bar(b"thickness (mm),E (GPa),density (kg/m3)\n5,210,7800\n0.01,3,1200\n5,70,2700\n")


def any_bar(rng):
    """A random bar, a cell or a stack, from all that is allowed. Layers go down to 1e-4 of the mean."""

    def log_uniform(low, high, count=None):
        return np.exp(rng.uniform(np.log(low), np.log(high), count))

    kind = rng.choice(["random", "cell", "stack"])
    if kind == "random":
        disorder = rng.choice([0, rng.uniform(), 1 - log_uniform(1e-4, 0.1)], p=[0.2, 0.3, 0.5])
        return random_bar(float(disorder), float(log_uniform(1e-3, 1e3)), int(rng.integers(2**32)))
    count = rng.integers(2, 9) if kind == "cell" else rng.integers(9, 200)
    thickness = log_uniform(0.3, 1, count)
    thin = rng.permutation(count)[: rng.integers(count)]
    thickness[thin] = thickness.mean() * log_uniform(1e-4, log_uniform(1e-4, 1), thin.size)
    contrast = log_uniform(1.1, 40)
    modulus = log_uniform(1 / contrast, contrast, count) ** 2
    density = log_uniform(1 / contrast, contrast, count) ** 0.7
    rows = np.column_stack([thickness, modulus, density]).tolist()
    return {"bar": {"microstructure": "table", "layers": rows}}
