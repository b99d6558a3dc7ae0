"""Which column of a table becomes what, and in which unit."""

import difflib
import re
from typing import NamedTuple

from enor.data.tables.cells import Row, listed, quoted, refusal
from enor.data.tables.header import Chosen, Heading, parse_heading
from enor.data.tables.heading_units import BRACKETED
from enor.data.tables.numerals import is_number
from enor.data.tables.units import (
    BOTTOM,
    COUNT,
    DENSITY,
    MODULUS,
    QUANTITIES,
    SPEED,
    THICKNESS,
    TOP,
    spelt_unit,
    unit_size,
)
from enor.text.units import folded

_UNIT_COLUMN = re.compile(r"(?:.*[ _])?(?:units?|uom|einheit)(?:\.\d)?")
# Numbers under such a heading are plainly not densities.
_NO_DENSITY = re.compile(
    r"[#°]|^(?:id|no|nr|n|i|e|g|nu|ν|vs)\b\W*(?:[(\[].*)?$|\b(?:index|number|layers?|ply|bed|unit|name|material|label|"
    r"notes?|poissons?|angle|orientation|tolerance|temperature|void|shear|strength|porosity|cost|price|year|depth)\b"
)


class Column(NamedTuple):
    position: int
    heading: str
    unit: str  # as spelt
    unit_position: int | None = None  # of a column that has a unit for each row


def named_columns(source: str, header: Row, chosen: Chosen) -> dict[int, Column]:
    """Return the column of each quantity that is needed, in the order of `QUANTITIES`."""
    found: dict[int, list[tuple[Heading, Column]]] = {}
    for position, cell in enumerate(header.cells):
        if heading := parse_heading(cell, chosen):
            found.setdefault(heading.quantity, []).append((heading, Column(position, cell, heading.unit)))
    for quantity in chosen.keys() - found.keys():
        if folded(chosen[quantity]) != "none":
            problem = (
                f"bar.columns names {quoted(chosen[quantity])}, which is not among {listed(header.cells)}."
            )
            raise refusal(source, header.number, problem)
    surer = [each for each in found.get(THICKNESS, []) if not each[0].is_guess]
    if surer:
        found[THICKNESS] = surer
    elif found.keys() & {TOP, BOTTOM}:
        found.pop(THICKNESS, None)
    for direct, indirect in ((THICKNESS, {TOP, BOTTOM}), (MODULUS, {SPEED})):
        is_vague = all(heading.is_vague and not heading.unit for heading, _ in found.get(direct, []))
        gives_way = indirect & chosen.keys() & found.keys() or (is_vague and indirect <= found.keys())
        for quantity in (
            {direct} if gives_way and direct not in chosen else indirect if direct in found else ()
        ):
            found.pop(quantity, None)
    if THICKNESS not in found:
        found.pop(COUNT, None)
    columns = {}
    for quantity, candidates in sorted(found.items()):
        first, *others = [each for heading, each in candidates if not heading.is_vague] or [
            each for _, each in candidates
        ]
        if others:
            both = f"{quoted(first.heading)} and {quoted(others[0].heading)}"
            problem = f"there are two {QUANTITIES[quantity]} columns, {both}. Keep one, or set bar.columns."
            raise refusal(source, header.number, problem)
        known_unit(source, header.number, first.heading, quantity, first.unit)
        columns[quantity] = first
    return columns


def with_units_row(source: str, columns: dict[int, Column], row: Row) -> dict[int, Column] | None:
    """Return the columns with this row's units, or None if it is not a row of units."""
    cells = {q: row.uncommented().cell(column.position) for q, column in columns.items()}
    if any(map(is_number, cells.values())) or not any(
        unit_size(q, cell) or (BRACKETED.fullmatch(cell) and not row.is_comment) for q, cell in cells.items()
    ):
        return None
    merged = {}
    for quantity, column in columns.items():
        size = known_unit(source, row.number, column.heading, quantity, cells[quantity])
        _require_same(source, row, quantity, column, cells[quantity])
        merged[quantity] = column._replace(unit=cells[quantity] if size else column.unit)
    return merged


def with_unit_columns(
    source: str, columns: dict[int, Column], header: Row, rows: list[Row]
) -> dict[int, Column]:
    """Give each column the one that holds its units: the next if that does, or else the only one that fits."""
    merged = dict(columns)
    spare = [
        i for i, cell in enumerate(header.cells) if not cell or _UNIT_COLUMN.fullmatch(folded(cell[:80]))
    ]
    for quantity, column in columns.items():
        fitting = [i for i in spare if any(unit_size(quantity, row.cell(i)) for row in rows[:20])]
        beside = column.position + 1
        if beside in fitting or (len(fitting) == 1 and header.cell(fitting[0])):
            place = beside if beside in fitting else fitting[0]
            merged[quantity] = column._replace(unit_position=place)
            for row in rows:
                if not known_unit(
                    source, row.number, column.heading, quantity, row.cell(place) or column.unit
                ):
                    raise refusal(source, row.number, "its unit is missing in this row.", column.heading)
                _require_same(source, row, quantity, column, row.cell(place))
        elif beside in spare and header.cell(beside) and not column.unit:
            known_unit(source, rows[0].number, column.heading, quantity, rows[0].cell(beside))
    return merged


def require_no_doubt(
    source: str, columns: dict[int, Column], header: Row, units: Row, rows: list[Row], chosen: Chosen
) -> None:
    """Ask about a column that would change the layers if it were read in another way. `units` is any row of them."""
    used = {column.position for column in columns.values()}
    for position, cell in enumerate(header.cells):
        if position in used or not cell:
            continue
        cells, text = [row.cell(position) for row in rows], folded(cell[:80].replace("_", " "))
        text += f" ({units.cell(position)})" * bool(units.cell(position))
        is_numeric = all(map(is_number, cells))
        if DENSITY not in columns and DENSITY not in chosen and _may_be_density(text, cells, is_numeric):
            problem = (
                "this may be the density. If so, head it density, or set bar.columns to "
                f'{quoted("density: " + cell)}. If all layers are equally dense, set it to "density: none".'
            )
            raise refusal(source, header.number, problem, cell)
        is_pressure = any(unit_size(MODULUS, unit) for unit in BRACKETED.findall(text))
        modulus = columns.get(MODULUS)
        if modulus and modulus.heading == "e" and not modulus.unit and is_pressure and MODULUS not in chosen:
            problem = f'this or "e" may be the modulus. Set bar.columns, as in {quoted("modulus: " + cell)}.'
            raise refusal(source, header.number, problem, cell)
    if COUNT in columns and COUNT not in chosen:
        count, thickness = columns[COUNT].heading, columns[THICKNESS].heading
        if re.search("pl[yi]", count, re.IGNORECASE) and "ply" not in folded(thickness):
            problem = (
                f"is {quoted(thickness)} that of one ply, or of all? Set bar.columns to "
                f'{quoted("count: " + count)} for one, or to "count: none" for all.'
            )
            raise refusal(source, header.number, problem, count)


def known_unit(source: str, row: int, heading: str, quantity: int, spelling: str) -> float:
    size = unit_size(quantity, spelling)
    if size is None and quantity != COUNT:
        example = ("mm", "GPa", "kg/m3", "m/s", "m", "m")[quantity]
        problem = (
            f"{quoted(spelling.strip('()[]{}'))} is not a known unit of {QUANTITIES[quantity]}. "
            f"Use one such as {example}, or none."
        )
        raise refusal(source, row, problem, heading)
    return size or 0.0


def _require_same(source: str, row: Row, quantity: int, column: Column, spelling: str) -> None:
    here, above = unit_size(quantity, spelling), unit_size(quantity, column.unit)
    if here and above and here != above:
        problem = f"the unit is {spelling} here but {column.unit.strip('()[]{}')} in the header. Keep one."
        raise refusal(source, row.number, problem, column.heading)


def _may_be_density(text: str, cells: list[str], is_numeric: bool) -> bool:
    units = BRACKETED.findall(text)
    if spelt_unit(DENSITY, text) or any(
        word in ("rho", "ρ", "dens")
        or (word[0] == "d" and difflib.get_close_matches(word, ["density"], cutoff=0.75))
        for word in re.findall(r"[^\W\d_]+", text)
    ):
        return True
    is_other = any(unit_size(quantity, unit) for unit in units for quantity in (THICKNESS, MODULUS, SPEED))
    is_running = cells in ([str(i + first) for i in range(len(cells))] for first in (0, 1))
    return is_numeric and not (is_other or is_running or _NO_DENSITY.search(text) or parse_heading(text))
