"""On which bars the model works."""

import numpy as np

from enor import Settings
from enor.data.tables import example_tables, read_table
from enor.microscale.dispersion import band_stop, bloch_dispersion
from tests.references.problems import problem_of

THREE = b"thickness (mm),E (GPa),density (kg/m3)\n1,70,2700\n0.5,110,8500\n1.5,45,1800\n"


def _table(content):
    table = read_table(content, "table")
    return {"bar.microstructure": "table", "bar.layers": table.rows, "bar.layer_units": table.units}


def limits(finish):
    bars = {
        f"E₂ = {e2}, b = {b}": {"bar.e2": e2, "bar.layer_size": b} for e2 in (0.1, 0.5) for b in (0.15, 0.3)
    }
    bars |= {"E₂ = 0.02": {"bar.e2": 0.02}, "aluminium, brass and magnesium": _table(THREE)}
    bars |= {name: _table(content) for name, content in example_tables().items()}
    yield ["bar", "group velocity", "band stop", "R̂", "first packet"]
    for name, bar in bars.items():
        run = finish(Settings(bar | {"prediction.track_members": 0, "prediction.members": 60}))
        if run.summary["error"]:
            yield [name, run.summary["error"]]
            continue
        problem = problem_of(run.settings)
        material, model = problem.observations.bar.material, problem.model
        omega, velocity = model.pass_band(run.draws["constant_data"]["C_nor"].values @ model.basis)
        low = omega <= 0.7 * band_stop(material)
        error = np.abs(
            velocity[low] / bloch_dispersion(material.mean_cell, omega[low]).group_velocity - 1
        ).max()
        crps = next(iter(run.summary["packet_relative_crps"].values()))
        yield [
            name,
            f"{error:.1%}",
            f"{omega[-1] / band_stop(material) - 1:+.1%}",
            f"{run.summary['r_hat_max']:.3f}",
            f"{crps:.2f}",
        ]
