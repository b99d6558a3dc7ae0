"""Rows separated by spaces, where a heading or a name may hold spaces too."""

import re
from collections.abc import Iterator

from enor.data.tables.cells import COMMENT, Row
from enor.data.tables.header import Chosen, is_header, parse_heading, positions
from enor.data.tables.limits import MAX_HEADER_ROW
from enor.data.tables.numerals import is_number
from enor.data.tables.units import unit_size

_WORD = re.compile(r'"[^"]*+"|[(\[][^()\[\]]*+[)\]](?!\S)|\S+')
_ALIGNED = re.compile(r'"[^"]*+"|\S++(?:[ \xa0\u202f][^\s"]\S*+)*+')  # ends at two spaces or a tab
_LONGEST_HEADER = 2_000
_MOST_WORDS = 7  # in one heading


def spaced_rows(text: str, chosen: Chosen) -> Iterator[Row]:
    lines = text.split("\n")
    header: Row | None = None
    header_line = ""
    in_layers = False
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        mark = COMMENT.match(line)
        if mark:
            line = " " * mark.end() + line[mark.end() :]  # keeps the alignment
        headings = None
        if not in_layers and number <= MAX_HEADER_ROW and re.search(r"[^\W\d]", line):
            headings = _headings(line, lines[number : number + 20], chosen)
        if headings and (not mark or not header or header.is_comment):
            cells, header_line = headings, line
            header = Row(number, cells)
        elif header and not (mark and in_layers):
            cells = _fitted(line, header, header_line)
            in_layers = in_layers or (not mark and sum(map(is_number, cells)) > 1)
        else:
            cells = _split(_ALIGNED, line)
        if mark:
            cells[:1] = ["# " + "".join(cells[:1])]
        yield Row(number, cells)


def _split(pattern: re.Pattern[str], line: str) -> list[str]:
    return [cell.strip('"').strip() for cell in pattern.findall(line)]


def _headings(line: str, below: list[str], chosen: Chosen) -> list[str] | None:
    """Return the split into headings that has as many of them as the first layer has cells."""
    if len(line) > _LONGEST_HEADER:
        return None
    words = _split(_WORD, line)
    # "layer thickness" is one column, or the layer's number and its thickness.
    splits = [_split(_ALIGNED, line), _joined(words, ()), _joined(words, ("layer", "ply"))]
    splits = [cells for cells in splits if is_header(Row(0, cells), chosen)]
    for other in below:
        cells = _split(_WORD, other[:_LONGEST_HEADER].partition(" #")[0])
        if not COMMENT.match(other) and sum(map(is_number, cells)) > 1:
            widths = (len(cells), len(_split(_ALIGNED, other[:_LONGEST_HEADER])))
            if splits and len(splits[0]) not in widths:
                splits.sort(key=lambda split: len(split) not in widths)
            break
    return splits[0] if splits else None


def _joined(words: list[str], alone: tuple[str, ...]) -> list[str]:
    """Group words into the longest known headings. Brackets go with the word before."""
    cells: list[str] = []
    start = 0
    while start < len(words):
        most = 1 if words[start].lower() in alone else min(_MOST_WORDS, len(words) - start)
        count = next((n for n in range(most, 1, -1) if parse_heading(" ".join(words[start : start + n]))), 1)
        cell = " ".join(words[start : start + count])
        if cells and cell.startswith(("(", "[")):
            cells[-1] += " " + cell
        else:
            cells.append(cell)
        start += count
    return cells


def _fitted(line: str, header: Row, header_line: str) -> list[str]:
    """Return one cell for each heading, if the line can be split so."""
    width = len(header.cells)
    for text in dict.fromkeys((line, line.partition(" #")[0])):
        aligned, words = _split(_ALIGNED, text), _split(_WORD, text)
        if len(aligned) == width:
            return aligned
        if 1 < len(aligned) < width and (placed := _placed(text, header_line, width)):
            return placed
        if len(words) == width:
            return words
    if not any(map(is_number, words)):
        return _units(words, header) or [line.strip()] + [""] * (width - 1)
    return words


def _placed(line: str, header_line: str, width: int) -> list[str] | None:
    """Return a row with gaps, if each of its cells stands under exactly one heading."""
    spans = [match.span() for match in _ALIGNED.finditer(header_line)]
    if len(spans) != width or "\t" in line + header_line:
        return None
    cells = [""] * width
    for match in _ALIGNED.finditer(line):
        above = [i for i, (a, b) in enumerate(spans) if a < match.end() and match.start() < b]
        if len(above) != 1 or cells[above[0]]:
            return None
        cells[above[0]] = match[0].strip('"')
    return cells


def _units(words: list[str], header: Row) -> list[str] | None:
    """Return a row of units that leaves out the other columns."""
    if len(words) > 3 or not any(unit_size(q, word) for q in range(3) for word in words):
        return None
    cells = [""] * len(header.cells)
    for quantity, position in positions(header).items():
        cells[position] = next((word for word in words if unit_size(quantity, word)), "")
    return cells if sum(map(bool, cells)) == len(words) else None
