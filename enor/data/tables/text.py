"""Tables in text files: finding the separator, and splitting the rows."""

import re
from collections.abc import Iterator
from itertools import takewhile

from enor.data.tables.cells import COMMENT, Row
from enor.data.tables.decoding import SAVE_AS, decode
from enor.data.tables.header import NONE_CHOSEN, Chosen, find_header, no_header, positions, transposed
from enor.data.tables.layers import TRANSPOSED, build_table
from enor.data.tables.limits import MAX_HEADER_ROW, MAX_LINE, MAX_ROWS
from enor.data.tables.numerals import is_number
from enor.data.tables.spaces import spaced_rows
from enor.data.tables.table import LayerTable
from enor.errors import SettingsError

_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_PREVIEW_CHARACTERS = 200_000
_DECLARED = re.compile(r'"?sep=([\t;,|])"?[\t;, ]*(?=\n)', re.IGNORECASE)


def read_text(content: bytes, source: str, chosen: Chosen) -> LayerTable:
    text, encoding = decode(content, source)
    if not text.strip():
        raise SettingsError(f"{source} is empty. A table needs a header and one row a layer.")
    if re.match(r"\s*+(<\?xml|<!doctype|<html|<table|\{\\rtf)", text, re.IGNORECASE):
        raise SettingsError(f"{source} is an HTML, XML or RTF document. {SAVE_AS}")
    if text.count("\n") > MAX_ROWS:
        raise SettingsError(f"{source} has more than the {MAX_ROWS:,} lines that a table may have.")
    if max(map(len, text.split("\n"))) > MAX_LINE:
        raise SettingsError(f"{source} has a line of more than the {MAX_LINE:,} characters allowed.")

    declared = _DECLARED.match(text)
    previews = {
        separator: list(
            takewhile(
                lambda row: row.number <= MAX_HEADER_ROW,
                split_rows(text[:_PREVIEW_CHARACTERS], separator, chosen),
            )
        )
        for separator in (declared[1] if declared else _SEPARATORS)
    }
    headers = {key: header for key, rows in previews.items() if (header := find_header(rows, chosen))}
    if not headers:
        for separator, preview in previews.items():
            if transposed(preview, chosen) and (
                turned := transposed(list(split_rows(text, separator)), chosen)
            ):
                notes = [f"Read as {encoding} text, separated by {_SEPARATORS[separator]}.", TRANSPOSED]
                return build_table(f"{source}, transposed", *turned, notes, chosen, separator)
        raise no_header(source, [row for rows in previews.values() for row in rows], chosen)
    separator = max(headers, key=lambda key: _fit(headers[key], previews[key], chosen))
    header = headers[separator]
    rows = (row for row in split_rows(text, separator, chosen) if row.number > header.number)
    notes = [f"Read as {encoding} text, separated by {_SEPARATORS[separator]}."]
    return build_table(source, header, rows, notes, chosen, separator)


def _fit(header: Row, rows: list[Row], chosen: Chosen) -> int:
    """Count the rows that have numbers under the header. A title can pass for one, but has none."""
    columns = positions(header, chosen).values()
    return sum(
        all(is_number(row.cell(position)) for position in columns)
        for row in rows
        if row.number > header.number
    )


def split_rows(text: str, separator: str, chosen: Chosen = NONE_CHOSEN) -> Iterator[Row]:
    return spaced_rows(text, chosen) if separator == " " else _delimited_rows(text + "\n", separator)


def _delimited_rows(text: str, separator: str) -> Iterator[Row]:
    """Return the rows that are not empty, numbered as a spreadsheet would show them.

    Unlike in the csv module, a quote that is never closed is a plain character, and does not
    swallow the rows after it.
    """
    ends = re.escape(separator) + r"\n"
    field = re.compile(rf'(?: *+"((?:[^"]++|"")*+)" *+|([^{ends}]*+))([{ends}])')
    start = number = 0
    while start < len(text):
        number += 1
        end = text.index("\n", start) + 1
        line = text[start:end]
        if '"' in line:
            # A comment ends with its line, and may hide a header whose first cell is quoted.
            mark = COMMENT.match(line.replace(separator, "x"))
            span = (start + mark.end(), end) if mark else (start, len(text))
            cells = []
            for match in field.finditer(text, *span):
                cells.append(match[2] if match[1] is None else match[1].replace('""', '"'))
                if match[3] == "\n":
                    end = match.end()
                    break
            if mark:
                cells[0] = mark[0] + cells[0]
        else:
            cells = line.split(separator)
        start = end
        if "".join(cells).strip():
            # `check_widths` needs the line ends of a cell that may enclose another row.
            yield Row(
                number, [cell if separator in cell and "\n" in cell else cell.strip() for cell in cells]
            )
