"""`LayerTable`: the layers as written, and their rescaling to the computation's units."""

from dataclasses import dataclass, field
from decimal import Context, Decimal, localcontext
from typing import Any, NamedTuple

from enor.data.tables.limits import LARGEST, MAX_LAYERS, SMALLEST
from enor.data.tables.units import DENSITY, MODULUS, QUANTITIES, STORED_UNITS, THICKNESS, unit_size
from enor.errors import SettingsError

_MEAN_THICKNESS = Decimal("0.2")
_WORKING_DIGITS, _KEPT_DIGITS = 40, 12


class Scale(NamedTuple):
    """One unit of the computation: in SI, or in the file's own units if `unit` is empty."""

    value: float
    unit: str


@dataclass(frozen=True)
class LayerTable:
    """Rows of thickness, modulus and density, in `units`. `notes` say how the file was read."""

    rows: tuple[tuple[float, float, float], ...]
    units: tuple[str, str, str] = ("", "", "")
    notes: tuple[str, ...] = field(default=(), compare=False)
    log: Any = field(default=None, compare=False)  # the `WellLog`, if the layers are from one
    loss: tuple[float, ...] = ()  # 1/Q of each layer, if the table has a column for it

    def __post_init__(self) -> None:
        # A table that is rebuilt from a stored run has not passed the reader's checks.
        if not 1 <= len(self.rows) <= MAX_LAYERS:
            raise SettingsError(f"A table has 1 to {MAX_LAYERS:,} layers, not {len(self.rows):,}.")
        for number, row in enumerate(self.rows, 1):
            if len(row) != 3 or not all(SMALLEST <= value <= LARGEST for value in row):
                raise SettingsError(
                    f"Layer {number} needs a thickness, a modulus and a density, "
                    f"each from {SMALLEST:g} to {LARGEST:g}."
                )
        if self.loss and len(self.loss) != len(self.rows):
            raise SettingsError(
                f"bar.layer_loss has {len(self.loss):,} values, for {len(self.rows):,} layers."
            )
        if len(self.units) != 3:
            raise SettingsError("A table has three units: of thickness, modulus and density.")
        for name, unit, known in zip(QUANTITIES, self.units, STORED_UNITS, strict=False):
            if unit and unit not in known:
                raise SettingsError(f"The unit of {name} must be one of {', '.join(known)}.")

    def rescaled(self) -> tuple[tuple[float, ...], tuple[float, ...], tuple[float, ...]]:
        """Return the thickness (mean 0.2), modulus (fastest wave speed 1) and density (mean by length 1)."""
        rounding = Context(prec=_KEPT_DIGITS)
        rows = self._decimals()
        thickness, modulus, density = (
            tuple(float(rounding.divide(row[quantity], scale)) for row in rows)
            for quantity, scale in enumerate(_column_scales(rows))
        )
        return thickness, modulus, density

    def scales(self) -> dict[str, Scale]:
        """Return what 1 stands for in the computation. The frequency is angular."""
        own = [float(scale) for scale in _column_scales(self._decimals())]
        si = [scale * (unit_size(quantity, self.units[quantity]) or 1) for quantity, scale in enumerate(own)]
        needs = {
            "length": ("m", [THICKNESS]),
            "density": ("kg/m3", [DENSITY]),
            "modulus": ("Pa", [MODULUS]),  # the unit of density cancels
            "speed": ("m/s", [MODULUS, DENSITY]),
            "time": ("s", [THICKNESS, MODULUS, DENSITY]),
            "frequency": ("rad/s", [THICKNESS, MODULUS, DENSITY]),
        }
        return {
            name: Scale(_derived(*si)[name], unit)
            if all(self.units[quantity] for quantity in quantities)
            else Scale(_derived(*own)[name], "")
            for name, (unit, quantities) in needs.items()
        }

    def _decimals(self) -> list[list[Decimal]]:
        # In decimal, a change from mm to m alters no digit, so it cannot tip a rounding.
        return [[Decimal(repr(float(value))) for value in row] for row in self.rows]


def _column_scales(rows: list[list[Decimal]]) -> tuple[Decimal, Decimal, Decimal]:
    with localcontext(Context(prec=_WORKING_DIGITS)):
        length = sum((h for h, _, _ in rows), Decimal(0))
        density = sum(h * rho for h, _, rho in rows) / length
        modulus = density * max(e / rho for _, e, rho in rows)
        return length / len(rows) / _MEAN_THICKNESS, modulus, density


def _derived(length: float, modulus: float, density: float) -> dict[str, float]:
    speed = (modulus / density) ** 0.5
    return {
        "length": length,
        "density": density,
        "modulus": modulus,
        "speed": speed,
        "time": length / speed,
        "frequency": speed / length,
    }
