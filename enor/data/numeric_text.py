"""A large block of numbers in a text file, with the headings above it."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import dropwhile, islice
from typing import NamedTuple

import numpy as np

from enor.data.lines import count_rows, numbered_lines
from enor.data.sampling import CLOCK, clock_seconds, is_monotonic, stated_step, stated_unit
from enor.data.sizes import MAX_SAMPLES, require_size
from enor.data.tables.cells import COMMENT, listed, quoted
from enor.data.tables.decoding import decode
from enor.data.tables.numerals import is_number, readings
from enor.errors import SettingsError
from enor.support.arrays import Array
from enor.text import units

_SEPARATORS = "\t", ";", ",", "|", " "
_LINES_LOOKED_AT, _ROWS_SAMPLED = 300, 50
_CHARACTERS_LOOKED_AT, _FEWEST_LOOKED_AT = 2_000_000, 8  # where the lines are long
_CELLS_AT_ONCE, _LONGEST_REMARK = 50_000, 100_000
_MOST_NARROW = 12  # columns
_MISSING = "", "nan", "na", "n/a", "#n/a", "null", "none", "-", "inf", "-inf", "+inf", "-nan", "∞", "-∞"
_WORD = re.compile(r'"[^"]*+"|\S++(?: [(\[][^()\[\]]*+[)\]])?')  # a unit in brackets stays with its name
_UNIT = re.compile(r"-|[(\[].*|(?![txzuv]$)[^\W\d]{0,3}(?:/\w+)?|(?i:(?:milli|micro)?(?:volt|count)s?)")
_TEXT = re.compile(r'[^\s,;|"=:+-]')
_WITH_UNIT = re.compile(r"[+-]?[\d.,]+ ?[^\W\d_]+(?:/\w+)?")
_CORNER = re.compile(r"t\b|t_|time|zeit|x[ _-]?(?:axis|value)", re.IGNORECASE)
_QUOTED_OR_PLAIN = r'(?:^|{0})\s*+("[^"]*+"|[^{0}]*+)'

Line = tuple[int, str]  # with its number


class Block(NamedTuple):
    headings: list[str]  # empty if there are none
    values: Array  # (rows, columns); NaN where a value is missing
    notes: list[str]
    step: float | None  # in seconds, if the lines above the numbers give it
    unit: str  # of the values, if the instrument's settings give it
    lines: Array  # the number of each row's line
    columns: list[int]  # the number of each column in the file


def read_block(content: bytes, source: str, advice: str) -> Block:
    """Read rows of equal length. Titles, comments, closing remarks and columns of words are left out.

    `advice` is for a file that is not text.
    """
    text = decode(content, source, advice)[0]
    top = _top(text)
    separator = max(_SEPARATORS, key=lambda each: _fit(top, each))
    if not _fit(top, separator)[0]:
        raise SettingsError(f"{source} has no rows of two or more numbers." if top else f"{source} is empty.")
    split = [[] if COMMENT.match(line) else _cells(line, separator) for _, line in top]
    if not (widths := Counter(len(cells) for cells in split if _is_data(cells))):
        raise SettingsError(f"{source} has no rows of two or more numbers, apart from comments.")
    width = widths.most_common(1)[0][0]
    first = _first_row(split, width)
    headings = _headings([line for _, line in top[max(first - 4, 0) : first]], separator, width)
    sample = [cells for cells in split[first : first + _ROWS_SAMPLED] if len(cells) == width]
    columns, clock, notes = _numeric_columns(sample, headings)
    if not columns:
        raise SettingsError(f"{source} has no column of plain numbers.")

    end = _end_of_rows(text, separator)

    def body() -> Iterator[Line]:
        lines = dropwhile(lambda each: each[0] < top[first][0], numbered_lines(text, 0, end))
        return (each for each in lines if _has_text(each[1]) and not COMMENT.match(each[1]))

    if (text.count("\n") + 1) * width > MAX_SAMPLES:
        # The first count is far quicker, but misses rows that begin with a word.
        start = re.compile(rf"(?:.*+\n){{{top[first][0] - 1}}}+").match(text)
        require_size(source, (1 + count_rows(text, start.end() if start else 0, end), width))
        require_size(source, (sum(1 for _ in body()), width))
    decimal = _decimal_mark([cells[i] for cells in sample for i in columns[:_ROWS_SAMPLED]], separator)
    parts, numbers, clocks = [], [], []
    rows = body()
    while batch := list(islice(rows, max(_CELLS_AT_ONCE // width, 1))):
        part = _quickly([line for _, line in batch], separator, decimal, width, columns)
        if part is None:
            part = np.array(
                [_row(source, n, _cells(line, separator), decimal, width, columns) for n, line in batch]
            )
        parts.append(part)
        numbers.append(np.array([number for number, _ in batch]))
        if clock is not None:
            clocks += ["".join(_cells(line, separator)[clock : clock + 1]) for _, line in batch]
    if not parts:
        raise SettingsError(f"{source} has no rows of two or more numbers.")
    values, lines = np.concatenate(parts), np.concatenate(numbers)
    notes += [f"The numbers are in lines {lines[0]:,} to {lines[-1]:,}."]
    notes += ["They have decimal commas."] * (decimal == ",")
    headings = headings and [headings[i] for i in columns]
    if clock is not None:
        times = clock_seconds(clocks)
        headings, values = ["time (s)", *(headings or [""] * len(columns))], np.column_stack([times, values])
        columns = [clock, *columns]
    settings = [_cells(line[:2000], separator) for _, line in top]
    return Block(
        headings, values, notes, stated_step(settings[:first]), stated_unit(settings),
        lines, [column + 1 for column in columns],
    )  # fmt: skip


def _top(text: str) -> list[Line]:
    """Return the first lines that are not empty, which settle the layout."""
    top: list[Line] = []
    size = 0
    for number, line in numbered_lines(text):
        if len(top) == _LINES_LOOKED_AT or (size > _CHARACTERS_LOOKED_AT and len(top) >= _FEWEST_LOOKED_AT):
            break
        if _has_text(line):
            top.append((number, line))
            size += len(line)
    return top


def _end_of_rows(text: str, separator: str) -> int:
    """Return where the closing remarks start."""
    end = len(text)
    while end > 0:
        start = text.rfind("\n", 0, end)
        line = text[start + 1 : end]
        if _has_text(line) and not COMMENT.match(line) and not _is_remark(line[:_LONGEST_REMARK], separator):
            break
        end = max(start, 0)
    return end


def _first_row(split: list[list[str]], width: int) -> int:
    """Return the first row of the block. One with a bad value belongs to it too, so that it is not lost unseen."""
    rows = [i for i, cells in enumerate(split) if len(cells) == width and _is_data(cells)]
    # An instrument's own settings may look like rows, but each begins with its name.
    first = next((i for i in rows if is_number(next(filter(None, split[i])))), rows[0])
    half = sum(map(is_number, split[first])) / 2
    while first and len(split[first - 1]) == width and sum(map(is_number, split[first - 1])) >= half:
        first -= 1
    below = [cells for cells in split[first + 1 : first + 4] if len(cells) == width]
    return first + bool(below and _is_headings(split[first], below))


def _is_headings(cells: list[str], below: list[list[str]]) -> bool:
    """Tell whether a row of numbers counts the columns, or gives their places beside a name or an empty corner."""
    if _counts(cells):
        return len(cells) > 2 and not any(map(_counts, below))
    corner = cells[next((i for i in range(len(cells)) if any(is_number(row[i]) for row in below)), 0)]
    if is_number(corner) or corner.lower() in _MISSING[1:]:
        return False
    places = np.array([min(found.values(), key=abs) for found in map(readings, cells) if found])
    if places.size > _MOST_NARROW and is_monotonic(places):
        return True
    return bool(_CORNER.match(corner)) or _counts(cells[1:])


def _counts(cells: list[str]) -> bool:
    numbers = [str(number) for number in range(len(cells) + 1)]
    return len(cells) > 1 and cells in (numbers[:-1], numbers[1:])


def _numeric_columns(sample: list[list[str]], headings: list[str]) -> tuple[list[int], int | None, list[str]]:
    """Return the columns to read, and any that has the time of day.

    One with no values stays, as a dead sensor, if it has a place among the others.
    """
    cells = list(zip(*sample, strict=True))
    numeric = [i for i, column in enumerate(cells) if any(map(is_number, column))]
    wordy = {
        i
        for i, column in enumerate(cells)
        if any(cell.lower() not in _MISSING and not is_number(cell) for cell in column)
        # Some oscilloscopes list their settings beside the first rows.
        and (i not in numeric or not any(column[len(column) // 2 :]))
        and not _has_units(column)
    }
    numeric = [i for i in numeric if i not in wordy] or numeric or [0]
    clock = next((i for i in sorted(wordy) if all(map(CLOCK.search, cells[i]))), None)
    kept = [
        i
        for i, column in enumerate(cells)
        if i not in wordy and (any(column) or (headings[i] if headings else numeric[0] < i < numeric[-1]))
    ]
    names = [headings[i] if headings else f"number {i + 1}" for i in sorted(wordy - {clock})]
    return kept, clock, [f"Ignored columns: {listed(names)}."] * bool(names)


def _has_units(column: Sequence[str]) -> bool:
    """Tell whether a column is data with a unit in each cell, which must not be passed over as words."""
    parts = [units.split_quantity(cell.replace(",", ".")) for cell in column]
    if not all(parts) or len(set(parts)) == 1:
        return False
    unit = parts[-1][1] if parts[-1] else ""
    return any(units.in_si(unit, kind) for kind in (units.LENGTH, units.TIME, units.SPEED, "V"))


def _decimal_mark(cells: list[str], separator: str) -> str:
    marks = {mark for cell in cells if len(one := readings(cell)) == 1 for mark in one}
    has_commas = any("," in cell for cell in cells)
    if len(marks) > 1:
        return ""  # both are decimal, and neither groups thousands
    return "," if marks == {","} or (not marks and has_commas and separator == ";") else "."


def _has_text(line: str) -> bool:
    return bool(_TEXT.search(line))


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


def _is_data(cells: list[str]) -> bool:
    sample = [cell for cell in cells[:12] if cell.lower() not in _MISSING]
    return sum(is_number(cell) or bool(CLOCK.search(cell)) for cell in sample) >= max(2, 0.6 * len(sample))


def _is_remark(line: str, separator: str) -> bool:
    cells = _cells(line, separator)
    return not any(map(is_number, cells)) or (bool(re.match(r"\W*[^\W\d]{3}", line)) and not _is_data(cells))


def _fit(lines: list[Line], separator: str) -> tuple[int, bool]:
    """Count the rows of numbers. A comma loses a tie, since it may be decimal."""
    return sum(_is_data(_cells(line[:400], separator)[:12]) for _, line in lines), separator != ","


def _headings(above: list[str], separator: str, width: int) -> list[str]:
    """Return the nearest line that has a cell for each column, joined to any line of units."""
    rows = []
    for line in reversed(above):
        cells = _cells(line[mark.end() :] if (mark := COMMENT.match(line)) else line, separator)
        if len(_filled(cells)) <= width <= len(cells) and sum(map(bool, cells)) >= max(width // 2 - 1, 2):
            rows.append(cells[:width])
    if len(rows) > 1 and all(map(_is_unit, rows[0])):
        return [
            f"{name} ({unit.strip('()[]')})" if unit.strip("-") and not _names_unit(name) else name
            for unit, name in zip(*rows[:2], strict=True)
        ]
    return rows[0] if rows else []


def _names_unit(heading: str) -> bool:
    return "(" in heading or bool(_WITH_UNIT.fullmatch(heading[:40]))


def _is_unit(cell: str) -> bool:
    return bool(_UNIT.fullmatch(cell)) or any(units.in_si(cell, si) for si in (units.TIME, units.SPEED))


def _quickly(lines: list[str], separator: str, decimal: str, width: int, columns: list[int]) -> Array | None:
    """Parse plain rows with NumPy, or return None if any needs a closer look."""
    if not decimal or any(
        (len(line.split()) if separator == " " else line.count(separator) + 1) != width for line in lines
    ):
        return None
    if decimal == ",":
        if separator == "," or any("." in line for line in lines):
            return None
        lines = [line.replace(",", ".") for line in lines]
    if separator != " ":
        lines = [_with_nans(line, separator) for line in lines]
    try:
        values = np.loadtxt(
            lines,
            delimiter=separator.strip(" ") or None,
            usecols=columns,
            comments=None,
            quotechar='"',
            ndmin=2,
        )
    except ValueError:
        return None
    return values if len(values) == len(lines) else None


def _with_nans(line: str, separator: str) -> str:
    empty, filled = 2 * separator, f"{separator}nan{separator}"
    return f"{separator}{line}{separator}".replace(empty, filled).replace(empty, filled)[1:-1]


def _row(source: str, number: int, cells: list[str], decimal: str, width: int, columns: list[int]) -> Array:
    if len(_filled(cells)) > width or len(cells) <= columns[-1]:
        raise SettingsError(
            f"{source}, line {number}: it has {len(cells):,} values, and the other lines {width:,}."
            + " The file may be cut short." * (len(cells) < width)
        )
    row = np.full(len(columns), np.nan)
    for place, column in enumerate(columns):
        if found := readings(cells[column]):
            row[place] = found.get(decimal, min(found.values(), key=abs))
        elif cells[column].lower() not in _MISSING:
            raise SettingsError(
                f"{source}, line {number}, column {column + 1}: {quoted(cells[column])} is not a number."
                + " Units go in the heading." * bool(_WITH_UNIT.fullmatch(cells[column][:40]))
            )
    return row
