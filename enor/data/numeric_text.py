"""A large block of numbers in a text file, with the headings above it."""

import io
import re
from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd

from enor.arrays import Array
from enor.data.sizes import require_size
from enor.data.tables.cells import COMMENT, quoted
from enor.data.tables.decoding import decode
from enor.data.tables.numerals import is_number, readings
from enor.errors import SettingsError

_SEPARATORS = "\t", ";", ",", "|", " "
_LINES_LOOKED_AT = 300
_MISSING = "", "nan", "na", "n/a", "#n/a", "null", "none", "-", "inf", "-inf", "+inf", "-nan"
_WORD = re.compile(r'"[^"]*+"|\S++(?: [(\[][^()\[\]]*+[)\]])?')  # a unit in brackets stays with its name
_QUOTED_OR_PLAIN = r'(?:^|{0})\s*+("[^"]*+"|[^{0}]*+)'


class Block(NamedTuple):
    headings: list[str]  # empty if there are none
    values: Array  # (rows, columns); NaN where a value is missing
    notes: list[str]


def read_block(content: bytes, source: str) -> Block:
    """Read rows of equal length. Titles above them, comments and remarks below them are skipped."""
    lines = [
        (number, line)
        for number, line in enumerate(decode(content, source)[0].split("\n"), 1)
        if _has_text(line)
    ]
    top = lines[:_LINES_LOOKED_AT]
    separator = max(_SEPARATORS, key=lambda each: _fit(top, each))
    if not _fit(top, separator)[0]:
        raise SettingsError(f"{source} has no rows of numbers." if lines else f"{source} is empty.")
    split = [_cells(line, separator) for _, line in top]
    width = Counter(len(_filled(cells)) for cells in split if _is_data(cells)).most_common(1)[0][0]
    first = next(i for i, cells in enumerate(split) if _is_data(cells) and len(cells) >= width > 0)
    while not is_number(split[first][0]) and any(
        is_number(cells[0]) for cells in split[first + 1 : first + 3]
    ):
        first += 1  # the positions of a wide table, beside a name or an empty corner
    margin = 0 if any(cells[0] for cells in split[first:]) else min(_margin(cells) for cells in split[first:])
    headings = _headings([line for _, line in top[max(first - 4, 0) : first]], separator, margin, width)

    body = [(number, line) for number, line in lines[first:] if not COMMENT.match(line)]
    while not any(map(is_number, _cells(body[-1][1], separator))) or _is_remark(body[-1][1], separator):
        body.pop()
    require_size(source, (len(body), width))
    marks = {
        mark
        for cells in split[first : first + 50]
        for cell in cells
        if len(one := readings(cell)) == 1
        for mark in one
    }
    has_commas = any("," in cell for cells in split[first : first + 50] for cell in cells)
    decimal = "," if marks == {","} or (not marks and has_commas and separator == ";") else "."
    values = _quickly([line for _, line in body], separator, decimal, width)
    if values is None:
        values = np.array(
            [_row(source, number, _cells(line, separator), decimal, width) for number, line in body]
        )
    notes = [f"The numbers are in lines {body[0][0]:,} to {body[-1][0]:,}."]
    return Block(headings, values[:, margin:], notes + ["They have decimal commas."] * (decimal == ","))


def _has_text(line: str) -> bool:
    return bool(re.search(r'[^\s,;|"=:+-]', line))


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        cells = _WORD.findall(line)
    elif '"' in line:
        cells = re.findall(_QUOTED_OR_PLAIN.format(re.escape(separator)).replace(r"\s", " "), line)
    else:
        cells = line.split(separator)
    return [cell.strip().strip('"').strip() for cell in cells]


def _filled(cells: list[str]) -> list[str]:
    return cells[: max((i + 1 for i, cell in enumerate(cells) if cell), default=0)]


def _margin(cells: list[str]) -> int:
    return next((i for i, cell in enumerate(cells) if cell), 0)


def _is_data(cells: list[str]) -> bool:
    sample = [cell for cell in cells[:12] if cell.lower() not in _MISSING]
    return len(cells) > 1 and bool(sample) and sum(map(is_number, sample)) > 0.7 * len(sample)


def _is_remark(line: str, separator: str) -> bool:
    return bool(re.match(r"\W*[^\W\d]{3}", line)) and not _is_data(_cells(line, separator))


def _fit(lines: list[tuple[int, str]], separator: str) -> tuple[int, bool]:
    """Count the rows of numbers. A comma loses a tie, since it may be decimal."""
    return sum(_is_data(_cells(line[:400], separator)[:12]) for _, line in lines), separator != ","


def _headings(above: list[str], separator: str, margin: int, width: int) -> list[str]:
    """Return the nearest line that has a cell for each column, joined to any line of units."""
    rows = []
    for line in reversed(above):
        cells = _cells(line[mark.end() :] if (mark := COMMENT.match(line)) else line, separator)
        if len(_filled(cells)) <= width <= len(cells) and sum(map(bool, cells)) >= max(width - margin - 1, 2):
            rows.append(cells[margin:width])
    if len(rows) > 1 and all(
        re.fullmatch(r"[(\[].*|(?![txzuv]$)[^\W\d]{0,2}(?:/\w+)?", cell) for cell in rows[0]
    ):
        return [
            f"{name} ({unit.strip('()[]')})" if unit else name for unit, name in zip(*rows[:2], strict=True)
        ]
    return rows[0] if rows else []


def _quickly(lines: list[str], separator: str, decimal: str, width: int) -> Array | None:
    """Parse plain rows with pandas, or return None if any needs a closer look."""
    if separator != " " and any(line.count(separator) != width - 1 for line in lines):
        return None
    try:
        frame = pd.read_csv(
            io.StringIO("\n".join(lines)), sep=r"\s+" if separator == " " else separator, decimal=decimal,
            header=None, dtype=np.float64,
        )  # fmt: skip
    except ValueError:
        return None
    is_ragged = separator == " " and frame.iloc[:, -1].isna().any()
    return None if is_ragged or frame.shape != (len(lines), width) else frame.to_numpy()


def _row(source: str, number: int, cells: list[str], decimal: str, width: int) -> Array:
    if len(_filled(cells)) > width or len(cells) < width:
        raise SettingsError(
            f"{source}, line {number}: it has {len(cells):,} values, and the other lines {width:,}."
            + " The file may be cut short." * (len(cells) < width)
        )
    row = np.full(width, np.nan)
    for column, cell in enumerate(cells[:width]):
        if decimal in (value := readings(cell)):
            row[column] = value[decimal]
        elif cell.lower() not in _MISSING:
            raise SettingsError(
                f"{source}, line {number}, column {column + 1}: {quoted(cell)} is not a number."
            )
    return row
