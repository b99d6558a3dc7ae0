"""From the columns that a table has to each layer's thickness, modulus and density."""

import math
from itertools import pairwise

from enor.data.tables.cells import Row, quoted, refusal
from enor.data.tables.columns import Column
from enor.data.tables.units import (
    BOTTOM,
    COUNT,
    DENSITY,
    MODULUS,
    QUANTITIES,
    SPEED,
    THICKNESS,
    TOP,
    stored_unit,
    unit_size,
)

Layers = tuple[tuple[float, float, float], ...]


def as_layers(
    source: str, columns: dict[int, Column], rows: list[Row], values: dict[int, list[float]], notes: list[str]
) -> tuple[Layers, tuple[str, str, str]]:
    """Return the layers and their units, and note what each column became."""
    sizes, values = {}, dict(values)
    for quantity, column in columns.items():
        sizes[quantity], values[quantity] = _in_one_unit(quantity, column, rows, values[quantity])
    if TOP in columns and BOTTOM in columns:
        sizes[TOP] = sizes[TOP] or sizes[BOTTOM]
        values[BOTTOM] = _times(values[BOTTOM], sizes[BOTTOM] / sizes[TOP] if sizes[BOTTOM] else 1)
    notes.append(
        " ".join(_what_became(quantity, column, sizes[quantity]) for quantity, column in columns.items())
    )

    if THICKNESS not in columns:
        sizes[THICKNESS] = sizes.get(TOP, sizes.get(BOTTOM, 0))
        values[THICKNESS] = _between_depths(source, columns, rows, values)
        notes.append("The thickness is the difference of the depths.")
    if COUNT in columns:
        values[THICKNESS] = [_tidy(h * n) for h, n in zip(values[THICKNESS], values[COUNT], strict=True)]
        notes.append("The thickness is multiplied by the count.")
    if DENSITY not in columns:
        sizes[DENSITY], values[DENSITY] = 0, [1.0] * len(rows)
    if MODULUS not in columns:
        sizes[MODULUS] = sizes[DENSITY] * sizes[SPEED] ** 2
        values[MODULUS] = [_tidy(rho * c**2) for rho, c in zip(values[DENSITY], values[SPEED], strict=True)]
        notes.append("The modulus is the density times the square of the speed.")

    units, stored = [], []
    for quantity in (THICKNESS, MODULUS, DENSITY):
        symbol, size = stored_unit(quantity, sizes[quantity])
        units.append(symbol)
        stored.append(_times(values[quantity], sizes[quantity] / size if size else 1))
    return tuple(zip(*stored, strict=True)), (units[0], units[1], units[2])


def _in_one_unit(
    quantity: int, column: Column, rows: list[Row], values: list[float]
) -> tuple[float, list[float]]:
    """Return the size of the column's unit in SI, which is 0 if it has none, and the values in that unit."""
    if column.unit_position is None:
        return unit_size(quantity, column.unit) or 0, values
    sizes = [unit_size(quantity, row.cell(column.unit_position) or column.unit) or 0 for row in rows]
    return sizes[0], [_tidy(value * size / sizes[0]) for value, size in zip(values, sizes, strict=True)]


def _what_became(quantity: int, column: Column, size: float) -> str:
    if column.unit_position is not None:
        unit = ", in the unit of each row"
    elif not size:
        unit = "" if quantity == COUNT else ", with no unit"
    else:
        symbol, own = stored_unit(quantity, size) if quantity <= DENSITY else ("", 0)
        unit = f", in {symbol if own == size else column.unit.strip('()[]{}')}"
    return f"{quoted(column.heading)} is the {QUANTITIES[quantity]}{unit}."


def _between_depths(
    source: str, columns: dict[int, Column], rows: list[Row], values: dict[int, list[float]]
) -> list[float]:
    if TOP in values and BOTTOM in values:
        spans = list(zip(values[TOP], values[BOTTOM], strict=True))
        for row, (before, span) in zip(rows[1:], pairwise(spans), strict=True):
            gap = min(abs(span[0] - before[1]), abs(span[1] - before[0]))
            if gap > 1e-3 * abs(span[1] - span[0]):
                problem = f"this layer does not meet the one before it: they are {gap:g} apart, or overlap."
                raise refusal(source, row.number, problem, columns[TOP].heading)
        thickness = [_tidy(abs(bottom - top)) for top, bottom in spans]
        if 0 in thickness:
            raise refusal(source, rows[thickness.index(0)].number, "its top and its bottom are the same.")
        return thickness
    quantity = TOP if TOP in values else BOTTOM
    steps = [after - before for before, after in pairwise(values[quantity])]
    if not steps or not all(step and math.isclose(step, steps[0], rel_tol=0.02) for step in steps):
        problem = (
            "these depths are not evenly spaced, so one layer's thickness is unknown. "
            "Give each layer a top and a bottom, or a thickness."
        )
        raise refusal(source, rows[0].number, problem, columns[quantity].heading)
    return [_tidy(abs(math.fsum(steps)) / len(steps))] * len(rows)


def _times(values: list[float], factor: float) -> list[float]:
    return values if factor == 1 else [_tidy(value * factor) for value in values]


def _tidy(value: float) -> float:
    """Drop the rounding error of a conversion, so that equal tables in other units stay equal."""
    return float(f"{value:.12g}")
