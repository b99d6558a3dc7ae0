"""The numbers in a table's columns, with one decimal mark for all."""

import re

from enor.data.tables.cells import Row, Unusable, quoted, refusal
from enor.data.tables.columns import Column
from enor.data.tables.limits import LARGEST, SMALLEST
from enor.data.tables.numerals import is_number, readings
from enor.data.tables.units import BOTTOM, DENSITY, TOP, unit_size

_LIGHTEST_SOLID = 25  # kg/m³


def column_values(
    source: str, columns: dict[int, Column], rows: list[Row], separator: str, notes: list[str]
) -> dict[int, list[float]]:
    options = {q: [_readings(source, row, column) for row in rows] for q, column in columns.items()}
    # A number such as 0,5 or 1.25 can be read one way only, and settles those like 1,200.
    marks = {mark for column in options.values() for cell in column if len(cell) == 1 for mark in cell}
    commas = any("," in row.cell(column.position) for row in rows for column in columns.values())
    # Semicolons come from spreadsheets that write 7850 as 7.850.
    if not marks and not commas and separator != ";" and not _points_may_group(columns, options):
        marks = {"."}
    if "," in marks:
        notes.append(f"Numbers have decimal commas{' and points' if '.' in marks else ''}.")

    values: dict[int, list[float]] = {quantity: [] for quantity in columns}
    settled = ""
    for index, row in enumerate(rows):
        for quantity, column in columns.items():
            text, cell = row.cell(column.position), options[quantity][index]
            value = next(iter(cell.values()))
            if len(set(cell.values())) > 1:
                if len(marks) != 1:
                    small, large = sorted(cell.values(), key=abs)
                    problem = (
                        f"{quoted(text)} may mean {small:g} or {large:g}, and the other numbers "
                        f"do not settle which. Write {large:g}, or add a 0 to the decimals."
                    )
                    raise refusal(source, row.number, problem, column.heading)
                value = cell[min(marks)]
                settled = settled or f"{quoted(text)} in row {row.number} was read as {value:g}."
            if not (-LARGEST if quantity in (TOP, BOTTOM) else SMALLEST) <= value <= LARGEST:
                problem = (
                    f"{quoted(text)} is out of range. "
                    f"It must be a positive number, from {SMALLEST:g} to {LARGEST:g}."
                )
                raise refusal(source, row.number, problem, column.heading)
            values[quantity].append(value)
    if settled:
        notes.append(settled)
    return values


def _points_may_group(columns: dict[int, Column], options: dict[int, list[dict[str, float]]]) -> bool:
    """Tell whether a number like 7.850 stands beside a whole one like 950, or is too light for a density."""
    for quantity, cells in options.items():
        doubtful = [cell["."] for cell in cells if len(set(cell.values())) > 1]
        if doubtful and any(cell["."] >= 10 for cell in cells if len(set(cell.values())) == 1):
            return True
        size = unit_size(quantity, columns[quantity].unit) if quantity == DENSITY else 0
        if size and any(value * size < _LIGHTEST_SOLID for value in doubtful):
            return True
    return False


def _readings(source: str, row: Row, column: Column) -> dict[str, float]:
    cell = row.cell(column.position)
    if found := readings(cell.partition(" #")[0].rstrip() if " #" in cell else cell):
        return found
    if isinstance(cell, Unusable):
        problem = f"the cell holds {cell}. It must be a positive number."
    elif not cell:
        problem = "the cell is empty. Every layer needs a positive number here."
    else:
        problem = f"{quoted(cell)} is not a number. It must be a positive number, such as 2.5."
        if re.fullmatch(r'[\d.,]+\s*(?:[^\W\d]\S*|["″])', cell[:40]):
            problem += " Units go in the heading."
    if not any(isinstance(cell, Unusable) or is_number(cell) for cell in row.cells):
        problem += " A row that is not a layer must start with #."
    raise refusal(source, row.number, problem, column.heading)
