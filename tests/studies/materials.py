"""How well the NOR kernel follows the exact group velocity, on several materials."""

from enor import Settings
from tests.references.bars import example_bars, table_bar
from tests.references.problems import group_velocity_error

THREE = b"thickness (mm),E (GPa),density (kg/m3)\n1,70,2700\n0.5,110,8500\n1.5,45,1800\n"


def limits(finish):
    cells = [(0.1, 0.15), (0.1, 0.3), (0.16, 0.25), (0.25, 0.2), (0.5, 0.15), (0.5, 0.3), (0.02, 0.2)]
    bars = {f"E₂ = {e2}, b = {b}": {"bar.e2": e2, "bar.layer_size": b} for e2, b in cells}
    bars |= {"aluminium, brass and magnesium": table_bar(THREE)} | example_bars()
    yield ["bar", "`default`", "`long-range`"]
    for name, bar in bars.items():
        errors = (group_velocity_error(Settings(bar, preset=preset)) for preset in ("default", "long-range"))
        yield [name, *(f"{error:.1%}" for error in errors)]
