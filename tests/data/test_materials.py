import numpy as np
import pytest

from enor import Settings
from enor.inference.nor import fit_nor
from enor.microscale.dispersion import band_stop, bloch_dispersion
from enor.settings.resolution import cautions
from tests.references.problems import SMALL, problem_of


@pytest.mark.slow
@pytest.mark.parametrize(("e2", "layer_size"), [(0.1, 0.15), (0.1, 0.3), (0.5, 0.15), (0.5, 0.3)])
def test_nor_has_the_exact_group_velocity_on_other_materials(e2, layer_size, pool):
    problem = problem_of(Settings({"bar.e2": e2, "bar.layer_size": layer_size}))
    with pool.queue() as tasks:
        omega, velocity = problem.model.pass_band(problem.model.weights(fit_nor(problem, tasks.map)))
    material = problem.observations.bar.material
    low = omega <= 0.7 * band_stop(material)
    np.testing.assert_allclose(
        velocity[low], bloch_dispersion(material.mean_cell, omega[low]).group_velocity, rtol=0.03
    )


def test_a_table_is_stored_with_its_run_in_the_units_of_the_computation(finish, tmp_path):
    table = tmp_path / "three.csv"
    table.write_text("thickness (mm);E [GPa];rho (kg/m3)\n1,0;70;2700\n0,5;110;8500\n1,5;45;1800\n")
    run = finish(SMALL.replace({"bar.microstructure": "table", "bar.table": table}))
    table.unlink()
    assert Settings.from_file(run.folder / "settings.toml") == run.settings
    assert run.summary["status"] == "finished"
    constants = run.draws["constant_data"]
    thickness, modulus, density = (
        constants[f"layer_{name}"].values[:3] for name in ("thickness", "modulus", "density")
    )
    np.testing.assert_allclose(thickness, [0.2, 0.1, 0.3])
    assert np.average(density, weights=thickness) == pytest.approx(1)
    assert (modulus / density).max() == pytest.approx(1)


def test_a_doubtful_bar_is_warned_of_with_the_setting_to_change():
    assert cautions(Settings()) == []
    assert "grid.horizon" in cautions(Settings({"grid.horizon": 0.5}))[0]
    assert "impedances" in cautions(Settings({"bar.e2": 0.01}))[0]
