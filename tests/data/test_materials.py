import numpy as np
import pytest

from enor import Settings
from enor.settings.resolution import cautions
from tests.references.bars import table_bar
from tests.references.problems import SMALL, group_velocity_error


@pytest.mark.slow
@pytest.mark.parametrize(("preset", "limit"), [("default", 0.03), ("long-range", 0.02)])
@pytest.mark.parametrize(
    "bar",
    [
        *({"bar.e2": e2, "bar.layer_size": b} for e2, b in ((0.1, 0.15), (0.16, 0.25), (0.5, 0.3))),
        table_bar(b"thickness (mm),E (GPa),density (kg/m3)\n1,200,7850\n1,4,1200\n"),
    ],
)
def test_nor_has_the_exact_group_velocity_on_other_materials(bar, preset, limit, pool):
    with pool.queue() as tasks:
        assert group_velocity_error(Settings(bar, preset=preset), tasks.map) < limit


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
