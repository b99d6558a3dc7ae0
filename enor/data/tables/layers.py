"""From the rows under a header to a `LayerTable`."""

import math
import re
from collections.abc import Iterable

from enor.data.tables.cells import Row, Unusable, listed, quoted, refusal
from enor.data.tables.header import Column, is_header, named_columns, with_units_row
from enor.data.tables.limits import LARGEST, MAX_LAYERS, SMALLEST
from enor.data.tables.numerals import is_number, readings
from enor.data.tables.table import LayerTable
from enor.data.tables.units import DENSITY
from enor.data.tables.widths import check_widths

_ROWS_WITH_UNITS = 20  # comments and rules may stand between the header and its units
_RULE = re.compile(r"[\s:+|]*+[-=_]{3}[-=_\s:+|]*|```")
_TOTAL = re.compile(
    r"(?:(?:grand |sub-?)?totals?|sum|summe|gesamt|overall|mean|average|avg|[Σ∑])"
    r"(?: (?:thickness|length|stack|laminate|of .*layers))?\W*(?:[(\[].*)?",
    re.IGNORECASE,
)


def build_table(
    source: str, header: Row, rows: Iterable[Row], notes: list[str], separator: str = ""
) -> LayerTable:
    """Make the table from the `rows` under the header that are not empty. A workbook has no `separator`."""
    header = header.uncommented()
    notes = [*notes, f"The header is in row {header.number}."]
    columns, layers = _layer_rows(source, header, rows, notes)
    used = {column.position for column in columns.values()}
    if separator:
        check_widths(source, header, layers, used, separator)
    values = _values(source, list(columns.values()), layers, separator, notes)
    _check_last_is_no_sum(source, layers[-1], values)

    if ignored := [cell for i, cell in enumerate(header.cells) if cell and i not in used]:
        notes.append(f"Ignored columns: {listed(ignored)}.")
    if any(cell and not header.cell(i) for row in layers for i, cell in enumerate(row.cells)):
        notes.append("Cells without a heading were ignored.")
    if DENSITY not in columns:
        notes.append("There is no density column, so all layers have the same density.")
    units = [*(column.unit for column in columns.values()), ""]
    return LayerTable(
        tuple((row[0], row[1], row[2] if DENSITY in columns else 1.0) for row in values),
        (units[0], units[1], units[2]),
        tuple(notes),
    )


def _layer_rows(
    source: str, header: Row, rows: Iterable[Row], notes: list[str]
) -> tuple[dict[int, Column], list[Row]]:
    """Return the rows that must each be a layer, and the columns with their final units."""
    columns = named_columns(source, header)
    layers: list[Row] = []
    footer: list[Row] = []
    comments = 0
    previous = header.number
    for index, row in enumerate(rows):
        after_gap, previous = row.number > previous + 1, row.number
        near_header = not layers and index < _ROWS_WITH_UNITS
        if near_header and (with_units := with_units_row(source, columns, row)):
            columns = with_units
            notes.append(f"The units are in row {row.number}.")
        elif row.is_comment:
            _check_comment(source, row, columns)
            comments += 1
        elif not _RULE.fullmatch("".join(row.cells)):
            wordy = not any(isinstance(cell, Unusable) or is_number(cell) for cell in row.cells)
            if wordy and is_header(row):
                problem = "a second header starts here. Keep one table, with one header."
                raise refusal(source, row.number, problem)
            if wordy and layers and (after_gap or footer) and _is_prose(row, columns):
                footer.append(row)
            else:
                _check_label(source, row)
                layers += [*footer, row]  # text between layers is no footer, and is refused later
                footer = []
        if len(layers) + len(footer) > MAX_LAYERS:
            problem = (
                f"a table may have at most {MAX_LAYERS:,} layers. "
                "The rows repeat to fill the bar, so one period is enough."
            )
            raise refusal(source, row.number, problem)
    if not layers:
        hint = " Rows that start with # are comments." if comments else ""
        problem = f"there are no layers under this header. Add one row for each layer.{hint}"
        raise refusal(source, header.number, problem)
    if comments:
        notes.append(f"Comment rows skipped under the header: {comments:,}.")
    if footer:
        notes.append(f"The text from row {footer[0].number} on was ignored.")
    return columns, layers


def _is_prose(row: Row, columns: dict[int, Column]) -> bool:
    """Tell whether this is a remark, rather than a layer with bad values such as "2 mm" or "n/a"."""
    cells = [row.cell(column.position) for column in columns.values()]
    return not all(cells) and not any(cell[:1].isdigit() for cell in cells[1:])


def _check_comment(source: str, row: Row, columns: dict[int, Column]) -> None:
    if re.match(r"#\d", row.cells[0]) and all(
        is_number(row.cell(column.position)) for column in columns.values()
    ):
        problem = (
            f"{quoted(row.cells[0])} may name a layer or start a comment. "
            "Remove the # to keep the layer, or put a space after it to skip the row."
        )
        raise refusal(source, row.number, problem)


def _check_label(source: str, row: Row) -> None:
    label = next((cell for cell in row.cells if cell and not is_number(cell)), "")
    if _TOTAL.fullmatch(label[:80]):
        problem = f"{quoted(label)} marks a summary, not a layer. Remove the row or the label."
        raise refusal(source, row.number, problem)


def _check_last_is_no_sum(source: str, last: Row, values: list[list[float]]) -> None:
    if len(values) < 3 or any(cell and not is_number(cell) for cell in last.cells):
        return
    if all(math.isclose(math.fsum(above), total) for *above, total in zip(*values, strict=True)):
        problem = (
            "each value is the sum of those above it, as in a row of totals. "
            "Remove the row or, if it is a layer, name its material in an extra column."
        )
        raise refusal(source, last.number, problem)


def _values(
    source: str, columns: list[Column], layers: list[Row], separator: str, notes: list[str]
) -> list[list[float]]:
    options = [[_readings(source, row, column) for column in columns] for row in layers]
    # A number such as 0,5 or 1.25 can be read one way only, and settles those like 1,200.
    marks = {mark for row in options for cell in row if len(cell) == 1 for mark in cell}
    commas = any("," in row.cell(column.position) for row in layers for column in columns)
    # Semicolons come from spreadsheets that write 7850 as 7.850.
    if not marks and not commas and separator != ";":
        marks = {"."}
    if "," in marks:
        notes.append(f"Numbers have decimal commas{' and points' if '.' in marks else ''}.")

    values: list[list[float]] = []
    settled = ""
    for row, cells in zip(layers, options, strict=True):
        values.append([])
        for column, cell in zip(columns, cells, strict=True):
            text = row.cell(column.position)
            value = next(iter(cell.values()))
            if len(set(cell.values())) > 1:
                if len(marks) != 1:
                    small, large = sorted(cell.values())
                    problem = (
                        f"{quoted(text)} may mean {small:g} or {large:g}, and the other numbers "
                        f"do not settle which. Write {large:g}, or add a 0 to the decimals."
                    )
                    raise refusal(source, row.number, problem, column.heading)
                value = cell[min(marks)]
                settled = settled or f"{quoted(text)} in row {row.number} was read as {value:g}."
            if not SMALLEST <= value <= LARGEST:
                problem = (
                    f"{quoted(text)} is out of range. "
                    f"It must be a positive number, from {SMALLEST:g} to {LARGEST:g}."
                )
                raise refusal(source, row.number, problem, column.heading)
            values[-1].append(value)
    if settled:
        notes.append(settled)
    return values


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
        if re.fullmatch(r"[\d.,]+\s*[^\W\d]\S*", cell[:40]):
            problem += " Units go in the heading."
    if not any(isinstance(cell, Unusable) or is_number(cell) for cell in row.cells):
        problem += " A row that is not a layer must start with #."
    raise refusal(source, row.number, problem, column.heading)
