import math
import subprocess
import sys

import pytest

from enor.data.tables import LayerTable, example_tables, read_table
from enor.errors import SettingsError

# Mean thickness 2 mm, mean density (1·8000 + 3·4000)/4 = 5000, speeds 5000 and 1000 m/s.
ROWS = ((1.0, 200.0, 8000.0), (3.0, 4.0, 4000.0))


def test_rescaling():
    assert LayerTable(ROWS).rescaled() == ((0.1, 0.3), (1.6, 0.032), (1.6, 0.8))


def test_the_papers_bar_is_unchanged():
    table = LayerTable(((0.2, 1.0, 1.0), (0.2, 0.25, 1.0)))
    assert table.rescaled() == ((0.2, 0.2), (1.0, 0.25), (1.0, 1.0))
    assert set(table.scales().values()) == {(1.0, "")}


def test_scales_in_si():
    assert LayerTable(ROWS, ("mm", "GPa", "kg/m3")).scales() == {
        "length": (pytest.approx(0.01), "m"),
        "density": (pytest.approx(5000), "kg/m3"),
        "modulus": (pytest.approx(125e9), "Pa"),
        "speed": (pytest.approx(5000), "m/s"),
        "time": (pytest.approx(2e-6), "s"),
        "frequency": (pytest.approx(5e5), "rad/s"),
    }


def test_a_scale_that_lacks_a_unit_is_wholly_in_the_files_units():
    scales = LayerTable(ROWS, ("mm", "GPa", "")).scales()
    assert scales["modulus"] == (pytest.approx(125e9), "Pa")
    assert scales["speed"] == (pytest.approx(math.sqrt(0.025)), "")
    assert scales["time"] == (pytest.approx(10 / math.sqrt(0.025)), "")


def test_imperial_units():
    scales = LayerTable(((0.2, 1, 1),), ("mil", "Msi", "lb/ft3")).scales()
    assert [scales[name].value for name in ("length", "modulus", "density")] == pytest.approx(
        [2.54e-5, 6894.757e6, 16.01846]
    )


def test_the_extreme_values_rescale_to_finite_ones():
    table = LayerTable(((1e-30, 1e30, 1e-30), (1e30, 1e-30, 1e30)), ("nm", "TPa", "kg/m3"))
    values = [*sum(table.rescaled(), ()), *(scale.value for scale in table.scales().values())]
    assert all(0 < value < math.inf for value in values)


def test_notes_do_not_count_in_comparisons():
    assert len({LayerTable(ROWS), LayerTable(ROWS, notes=("Read as UTF-8.",))}) == 1


@pytest.mark.parametrize("arguments", [[()], [((1, math.nan, 1),)], [((1, 1),)], [ROWS, ("GPa", "", "")]])
def test_a_table_made_directly_is_checked(arguments):
    with pytest.raises(SettingsError):
        LayerTable(*arguments)


def test_examples():
    tables = {name: read_table(content, name) for name, content in example_tables().items() if "csv" in name}
    units = ("mm", "GPa", "kg/m3")
    assert tables == {
        "aluminium-brass.csv": LayerTable(((1, 70, 2700), (1, 100, 8500)), units),
        "aluminium-resin.csv": LayerTable(((1, 70, 2700), (1, 3.5, 1200)), units, loss=(0.001, 0.05)),
        "steel-epoxy.csv": LayerTable(((1, 200, 7850), (1, 3.5, 1200)), units),
    }


def test_the_import_is_light():
    code = "import sys, enor.data.tables; sys.exit(bool({'numpy', 'openpyxl'} & set(sys.modules)))"
    subprocess.run([sys.executable, "-c", code], check=True)
