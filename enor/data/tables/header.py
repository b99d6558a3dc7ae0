"""Finding the header among the rows, and the columns that it names."""

import difflib
import re
from collections.abc import Sequence
from typing import NamedTuple

from enor.data.tables.cells import Row, listed, quoted, refusal
from enor.data.tables.limits import MAX_HEADER_ROW, MAX_HEADINGS
from enor.data.tables.numerals import is_number
from enor.data.tables.units import DENSITY, KNOWN_UNITS, MODULUS, QUANTITIES, THICKNESS, folded, unit_symbol
from enor.errors import SettingsError

_NAMES = (
    r"(?:layer ?|ply ?)?thickness(?:,? [thdl]| ?\([thd]\))?",
    r"(?:(?:young ?s?|elastic|e)[ -]?)?modulus(?: of elasticity)?(?:,? e| ?\(e\))?|e",
    r"(?:mass ?)?density(?:,? (?:rho|ρ)| ?\((?:rho|ρ)\))?|rho|ρ",
)
_HEADINGS = [re.compile(rf"(?:{name})\b[ ,:/]*(?:in (?=.))?(.*)") for name in _NAMES]
_BRACKETED = re.compile(r"[(\[{][^()\[\]{}]*[)\]}]")
_LONGEST_HEADING = 80
_EXPECTED = (
    "A table has one layer a row, under the headings thickness, modulus (or E, Young's modulus) "
    "and optionally density (or rho)."
)


class Heading(NamedTuple):
    quantity: int
    unit: str  # as spelt


class Column(NamedTuple):
    position: int
    heading: str
    unit: str


def parse_heading(cell: str) -> Heading | None:
    if not cell or len(cell) > _LONGEST_HEADING:
        return None
    text = folded(cell.replace("_", " "))
    for quantity, pattern in enumerate(_HEADINGS):
        if match := pattern.fullmatch(text):
            rest = match[1]
            # Other words make it another column, as in "thickness tolerance".
            if _BRACKETED.fullmatch(rest) or unit_symbol(quantity, rest) is not None:
                return Heading(quantity, rest)
    return None


def positions(row: Row) -> dict[int, int]:
    """Return where the row names each quantity."""
    filled = [(i, cell) for i, cell in enumerate(row.uncommented().cells) if cell]
    if len(filled) > MAX_HEADINGS:
        return {}
    return {heading.quantity: i for i, cell in filled if (heading := parse_heading(cell))}


def is_header(row: Row) -> bool:
    return {THICKNESS, MODULUS} <= positions(row).keys()


def find_header(rows: Sequence[Row]) -> Row | None:
    """Return the last header above the numbers, since a title may list the quantities too."""
    found = None
    for row in rows:
        if is_header(row):
            if found is None or found.is_comment or not row.is_comment:
                found = row
        elif found and not row.is_comment and sum(map(is_number, row.cells)) > 1:
            break
    return found


def no_header(source: str, rows: Sequence[Row]) -> SettingsError:
    """Return the refusal, which points at the row that comes nearest to a header."""
    near = [row for row in rows if positions(row) and not any(map(is_number, row.cells))]
    if not near:
        return SettingsError(f"{source} has no header in its first {MAX_HEADER_ROW:,} rows. {_EXPECTED}")
    row = max(near, key=lambda row: len(positions(row)))
    missing = QUANTITIES[MODULUS if THICKNESS in positions(row) else THICKNESS]
    headings = listed([cell for cell in row.cells if cell])
    return refusal(source, row.number, f"no {missing} column among {headings}. {_EXPECTED}")


def named_columns(source: str, header: Row) -> dict[int, Column]:
    """Return the column of each quantity, in the order of `QUANTITIES`."""
    columns: dict[int, Column] = {}
    for position, cell in enumerate(header.cells):
        if heading := parse_heading(cell):
            quantity = heading.quantity
            if quantity in columns:
                both = f"{quoted(columns[quantity].heading)} and {quoted(cell)}"
                problem = f"there are two {QUANTITIES[quantity]} columns, {both}. Keep one."
                raise refusal(source, header.number, problem)
            unit = _known_unit(source, header.number, cell, quantity, heading.unit)
            columns[quantity] = Column(position, cell, unit)
    if DENSITY not in columns:
        # Density is optional, so a heading that is nearly right would be dropped unnoticed.
        for cell in filter(_resembles_density, header.cells):
            problem = (
                "this may be the density, but its heading is not understood. Head it density or "
                f"rho, with one of {', '.join(KNOWN_UNITS[DENSITY])} in brackets, or remove it."
            )
            raise refusal(source, header.number, problem, cell)
    return dict(sorted(columns.items()))


def with_units_row(source: str, columns: dict[int, Column], row: Row) -> dict[int, Column] | None:
    """Return the columns with this row's units, or None if it is not a row of units."""
    cells = {q: row.uncommented().cell(column.position) for q, column in columns.items()}
    if any(map(is_number, cells.values())) or not any(
        unit_symbol(q, cell) or (_BRACKETED.fullmatch(cell) and not row.is_comment)
        for q, cell in cells.items()
    ):
        return None
    merged = {}
    for quantity, column in columns.items():
        unit = _known_unit(source, row.number, column.heading, quantity, cells[quantity])
        if unit and column.unit and unit != column.unit:
            problem = f"the unit is {unit} here but {column.unit} in the header. Keep one."
            raise refusal(source, row.number, problem, column.heading)
        merged[quantity] = column._replace(unit=unit or column.unit)
    return merged


def _known_unit(source: str, row: int, heading: str, quantity: int, spelling: str) -> str:
    unit = unit_symbol(quantity, spelling)
    if unit is None:
        problem = (
            f"{quoted(spelling.strip('()[]{}'))} is not a known unit of {QUANTITIES[quantity]}. "
            f"Use one of {', '.join(KNOWN_UNITS[quantity])}, or none."
        )
        raise refusal(source, row, problem, heading)
    return unit


def _resembles_density(cell: str) -> bool:
    text = folded(cell[:_LONGEST_HEADING])
    return any(unit_symbol(DENSITY, unit) for unit in _BRACKETED.findall(text)) or any(
        word in ("rho", "ρ", "dens", "dichte")
        or (word.startswith("d") and difflib.get_close_matches(word, ["density"], cutoff=0.75))
        for word in re.findall(r"[^\W\d_]+", text)
    )
