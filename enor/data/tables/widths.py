"""Refusing the rows of a text file whose cells may have slipped into other columns."""

from enor.data.tables.cells import Row, quoted, refusal
from enor.data.tables.numerals import is_number


def check_widths(source: str, header: Row, rows: list[Row], used: set[int], separator: str) -> None:
    """Refuse rows whose cells do not line up with the header. `used` are the columns that are read."""
    width = len(header.cells)
    last_numeric = max(
        (
            i
            for row in rows
            for i, cell in enumerate(row.cells[:width])
            if header.cells[i] and is_number(cell)
        ),
        default=0,
    )
    for row in rows:
        count = len(row.cells)
        counts = f"the row has {count:,} cells but the header has {width:,}."
        if count > width and _overflows(row, width, max(used), separator):
            advice = {
                ",": "Put quotes around cells with a comma, decimal commas included, "
                "or separate the columns with semicolons.",
                " ": "Put quotes around cells with a space, or two spaces between the columns.",
            }.get(separator, "Give every column a heading.")
            raise refusal(source, row.number, f"{counts} {advice}")
        # Spaces leave no trace of an empty cell, so any of the cells may be the missing one.
        if count < width and (separator == " " or max(used) < count <= last_numeric):
            problem = f"{counts} Fill every column, or start a row that is not a layer with #."
            raise refusal(source, row.number, problem, header.cells[count])
        for cell in row.cells:
            if "\n" in cell and any(_is_row(line, width, separator) for line in cell.split("\n")):
                problem = f"the quotes around {quoted(cell)} enclose another row. Remove them."
                raise refusal(source, row.number, problem)


def _overflows(row: Row, width: int, last_used: int, separator: str) -> bool:
    surplus = next(filter(None, row.cells[width:]), "")
    if surplus:
        return not surplus.startswith("#")
    # Under "thickness,E,note", the row "1,5,200," may be 1.5 and 200 with no note.
    return (
        separator == ","
        and row.cell(last_used + 1).isdigit()
        and not any("." in cell and is_number(cell) for cell in row.cells)
    )


def _is_row(line: str, width: int, separator: str) -> bool:
    cells = line.split(separator)
    return len(cells) == width and sum(is_number(cell.strip()) for cell in cells) > 1
