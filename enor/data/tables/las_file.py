"""The header and the rows of a LAS file.

lasio reads each line of the header. Given the whole file, it would drop a curve whose line is faulty, and pour the
rows into columns whatever their lengths.
"""

import re
from array import array
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
from lasio.reader import read_header_line

from enor.data.lines import count_rows, numbered_lines
from enor.data.tables.cells import quoted
from enor.data.tables.decoding import decode
from enor.data.tables.limits import LARGEST, MAX_CURVES, MAX_LINE, MAX_LOG_ROWS, SMALLEST
from enor.errors import SettingsError
from enor.support.arrays import Array

_TITLE = re.compile(r"^[ \t]*+~.*+", re.MULTILINE)
_SECTIONS = {
    "version": r"~V",
    "well": r"~W",
    "curves": r"~(?:C(?!\w*_(?:Def|Dat|Par))|Log_Def)",
    "data": r"~(?:A|Log_Data)",
}
_LONGEST_HEADER_LINE = 300  # what is beyond is the end of a description
_MOST_LINES = 10 * MAX_LOG_ROWS  # since a row may be wrapped
_WORD = re.compile(r"\"[^\"]*+\"|'[^']*+'|\S+")
_RUN_ON = re.compile(r"(?<=\d)(?=-\d)")  # as in 2.31-999.25, where a column was too narrow


class Curve(NamedTuple):
    place: int
    mnemonic: str
    unit: str
    description: str


class _Section(NamedTuple):
    title: str
    line: int  # the number of the title's
    start: int
    end: int


class LasFile:
    """Its `curves` are known at once, and `columns` reads the values of those that are wanted."""

    def __init__(self, content: bytes, source: str) -> None:
        self._source, self._text = source, decode(content, source, "Save the log as a LAS file.")[0]
        if self._text.count("\n") > _MOST_LINES:
            raise self._too_long()
        self._sections = _sections(self._text)
        if not {"curves", "data"} <= self._sections.keys():
            raise self._no_data()
        self._is_wrapped = self._declared("WRAP") == "YES"
        self.curves = self._curves()
        if len(self.curves) < 2:
            raise self._no_data()
        self.depth_unit = self.curves[0].unit or self._entry("well", "STRT")["unit"]
        self.stop, self._null = (_number(self._entry("well", name)["value"]) for name in ("STOP", "NULL"))

    def columns(self, wanted: Sequence[Curve]) -> dict[Curve, Array]:
        """Return each curve's values, with NaN for the declared null and for what no tool measures."""
        values, places = array("d"), [curve.place for curve in wanted]
        self._require_same_order(wanted)
        for count, row in enumerate(self._rows(), 1):
            if count > MAX_LOG_ROWS:
                raise self._too_long()
            values.extend([_number(row[place]) for place in places])
        table = np.array(values).reshape(-1, len(places))
        if len(table) < 2:
            raise self._no_data()
        table[(table == self._null) | ~(np.abs(table) <= LARGEST)] = np.nan
        table[np.abs(table) < SMALLEST] = 0
        return dict(zip(wanted, table.T, strict=True))

    def _lines(self, name: str) -> Iterator[tuple[int, str]]:
        """Yield a section's lines that are neither empty nor comments, with their numbers."""
        if section := self._sections.get(name):
            for number, line in numbered_lines(self._text, section.start, section.end, section.line):
                if (line := line.strip()) and line[0] != "#":
                    yield number, line

    def _entry(self, name: str, mnemonic: str) -> dict[str, str]:
        section = self._sections.get(name, _Section("", 0, 0, 0))
        pattern = re.compile(rf"^[ \t]*+({mnemonic}[ \t]*+\..*+)", re.IGNORECASE | re.MULTILINE)
        match = pattern.search(self._text, section.start, section.end)
        return _fields(match[1] if match else "", name)

    def _declared(self, mnemonic: str) -> str:
        entry = self._entry("version", mnemonic)
        return (entry["value"] or entry["unit"]).upper()

    def _curves(self) -> list[Curve]:
        lines = [_fields(line, "curves") for _, line in islice(self._lines("curves"), MAX_CURVES + 1)]
        if len(lines) > MAX_CURVES:
            raise SettingsError(
                f"{self._source} has more than the {MAX_CURVES:,} curves that a log may have."
            )
        names = [each["name"].upper() or "UNKNOWN" for each in lines]
        totals, seen, curves = Counter(names), Counter[str](), []
        for place, (name, fields) in enumerate(zip(names, lines, strict=True)):
            seen[name] += 1
            mnemonic = f"{name}:{seen[name]}" if totals[name] > 1 else name
            curves.append(Curve(place, mnemonic, fields["unit"].strip("[]"), fields["descr"]))
        return curves

    def _require_same_order(self, wanted: Sequence[Curve]) -> None:
        """Many files name the columns again, on the line that starts the data or on the one after it."""
        data = self._sections["data"]
        lines = self._text[data.start : min(data.start + MAX_LINE, data.end)].split("\n", 2)[1:2]
        for number, line in enumerate([re.sub(r"~\S*", "", data.title[:MAX_LINE]), *lines], data.line):
            names = re.findall(r"[^\s#,]+", line.upper())
            for curve in wanted if len(names) == len(self.curves) else ():
                if curve.mnemonic in names and names[curve.place] != curve.mnemonic:
                    raise SettingsError(
                        f"{self._source}, line {number}: it has {quoted(curve.mnemonic)} in column "
                        f"{names.index(curve.mnemonic) + 1}, but the list of curves has it as number "
                        f"{curve.place + 1}. Put the two in the same order."
                    )

    def _rows(self) -> Iterator[list[str]]:
        lines, width = self._lines("data"), len(self.curves)
        first = next((each for each in lines if re.match(r"[+-]?\.?\d", each[1])), None)
        if first is None:
            return
        split = self._splitter(first[1][:MAX_LINE])
        is_wrapped = self._is_wrapped or len(split(first[1][:MAX_LINE])) == 1
        data = self._sections["data"]
        # Counting is far quicker than parsing.
        if not is_wrapped and count_rows(self._text, data.start, data.end) > MAX_LOG_ROWS:
            raise self._too_long()
        row: list[str] = []
        for number, line in chain([first], lines):
            if len(line) > MAX_LINE:
                raise SettingsError(
                    f"{self._source}, line {number}: it has more than {MAX_LINE:,} characters."
                )
            cells = split(line)
            if len(cells) < width:
                cells = split(_RUN_ON.sub(" ", line))
            row += cells
            if len(row) > width and not any(row[width:]):
                del row[width:]
            if len(row) == width:
                yield row
                row = []
            elif len(row) > width or not is_wrapped:
                raise self._wrong_width(number, len(row))
        if row:
            raise self._wrong_width(number, len(row))

    def _splitter(self, first: str) -> Callable[[str], list[str]]:
        declared = self._declared("DLM")
        if "TAB" in declared and "\t" in first:
            return lambda line: _cells(line, "\t", len(self.curves))
        if first.count(";") >= len(self.curves) - 1:
            return lambda line: _cells(line, ";", 0)
        # Without a point beside them, commas may be decimal.
        if ("COMMA" in declared and "," in first) or (
            "." in first and first.count(",") >= len(self.curves) - 1
        ):
            return lambda line: _cells(line, ",", 0)
        return lambda line: _WORD.findall(line) if '"' in line or "'" in line else line.split()

    def _wrong_width(self, number: int, count: int) -> SettingsError:
        hint = (
            "It may be cut short." if count < len(self.curves) else "Put quotes around text of several words."
        )
        return SettingsError(
            f"{self._source}, line {number}: the row has {count:,} values, but the list that starts in line "
            f"{self._sections['curves'].line} has {len(self.curves):,} curves. {hint}"
        )

    def _too_long(self) -> SettingsError:
        return SettingsError(f"{self._source} has more than the {MAX_LOG_ROWS:,} rows that a log may have.")

    def _no_data(self) -> SettingsError:
        return SettingsError(f"{self._source} has no curves with data. It may be cut short.")


def _sections(text: str) -> dict[str, _Section]:
    """Return the first section of each kind."""
    found: dict[str, _Section] = {}
    for name, pattern in _SECTIONS.items():
        if title := re.search(rf"^[ \t]*+{pattern}.*+", text, re.IGNORECASE | re.MULTILINE):
            after = _TITLE.search(text, title.end())
            line = text.count("\n", 0, title.start()) + 1
            found[name] = _Section(title[0], line, title.end(), after.start() if after else len(text))
    return found


def _fields(line: str, section: str) -> dict[str, str]:
    """Return a header line's name, unit, value and description."""
    line = line[:_LONGEST_HEADER_LINE]
    # A curve whose line lacks its dot still has a column.
    if "." not in line.partition(":")[0]:
        name, *rest = line.replace(":", " ").split(maxsplit=1) or [""]
        line = f"{name}. : {''.join(rest)}"
    try:
        return dict(read_header_line(line, section_name=section.title()))
    except AttributeError:  # none of its patterns fits
        return {"name": line, "unit": "", "value": "", "descr": ""}


def _cells(line: str, separator: str, fewest: int) -> list[str]:
    """Split a line whose cells may be empty or hold spaces. Tabs at its end are lost, hence `fewest`."""
    cells = (re.sub(r'"[^"]*+"', "text", line) if '"' in line else line).split(separator)
    return cells + [""] * (fewest - len(cells))


def _number(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return np.nan
