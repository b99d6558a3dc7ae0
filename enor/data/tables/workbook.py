"""Tables in xlsx workbooks."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import chain, repeat
from typing import Any

from enor.data.tables.cells import Row, Stored, Unusable, quoted
from enor.data.tables.decoding import SAVE_AS
from enor.data.tables.header import Chosen, find_header, no_header, transposed
from enor.data.tables.layers import TRANSPOSED, build_table
from enor.data.tables.limits import MAX_HEADER_ROW, MAX_ROWS
from enor.data.tables.table import LayerTable
from enor.errors import SettingsError

_MAX_UNPACKED_BYTES = 50_000_000
_MAX_PARTS = 1_000
_MAX_TAGS = 2_000_000  # openpyxl's time and memory follow these, not the bytes
_MAX_CELLS = 10_000_000  # with the empty ones left of a row's last cell
# Strict Open XML has the same cells under other namespaces, which openpyxl does not know.
_STRICT_NAMES = {
    f"//purl.oclc.org/ooxml/{part}/{name}".encode(): f"//schemas.openxmlformats.org/{part}/2006/{name}".encode()
    for part, name in (("spreadsheetml", "main"), ("officeDocument", "relationships"))
}
_UNCALCULATED = Unusable("a formula with no saved result (open and save it in a spreadsheet)")


def read_workbook(content: bytes, source: str, chosen: Chosen) -> LayerTable:
    with warnings.catch_warnings():
        # It warns of styles and extensions that it drops, none of which hold values.
        warnings.filterwarnings("ignore", module="openpyxl")
        sheets = _Workbook(content, source).sheets
        found: list[tuple[str, Row, Iterator[Row], list[str]]] = []
        seen: list[Row] = []
        for title, rows in sheets:
            top = []
            for row in rows:
                top.append(row)
                if row.number >= MAX_HEADER_ROW:
                    break
            if header := find_header(top, chosen):
                found.append((title, header, chain(top[top.index(header) + 1 :], rows), []))
            elif turned := transposed(top, chosen):
                found.append((title, turned[0], chain(turned[1]), [TRANSPOSED]))
            seen += top
        if not found:
            raise no_header(source, seen, chosen)
        if len(found) > 1:
            raise SettingsError(
                f"{source} has layer tables on the sheets {quoted(found[0][0])} and "
                f"{quoted(found[1][0])}. Keep one, or save it as a file of its own."
            )
        title, header, below, how = found[0]
        notes = [f"Read from the sheet {quoted(title)} of a workbook.", *how]
        return build_table(f"{source}, sheet {quoted(title)}", header, below, notes, chosen)


class _Workbook:
    """Each sheet's title and its rows that are not empty, which are read on demand.

    A damaged file makes zipfile and openpyxl raise nearly anything, hence the broad handlers.
    """

    def __init__(self, content: bytes, source: str) -> None:
        import openpyxl

        def load(data_only: bool) -> list[Any]:
            return openpyxl.load_workbook(
                io.BytesIO(unpacked), read_only=True, data_only=data_only, keep_links=False
            ).worksheets

        self._source = source
        self._cells = 0
        try:
            unpacked = self._unpacked(content)
            values = load(data_only=True)
            # Among the values, a formula with no saved result looks like an empty cell.
            has_formulas = re.search(rb"<(?:\w{1,9}:)?f[ >]", unpacked)
            formulas = load(data_only=False) if has_formulas else [None] * len(values)
        except SettingsError:
            raise
        except Exception:
            raise self._damaged() from None
        self.sheets = [
            (str(sheet.title), self._rows(sheet, twin)) for sheet, twin in zip(values, formulas, strict=True)
        ]

    def _unpacked(self, content: bytes) -> bytes:
        """Return the archive without compression, so that no part can exceed the size that it claims."""
        result = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(content)) as archive, zipfile.ZipFile(result, "w") as copy:
            parts = {part.filename: part for part in archive.infolist()}
            if "content.xml" in parts:
                raise SettingsError(f"{self._source} is an OpenDocument file (.ods). {SAVE_AS}")
            if not any(re.fullmatch(r"xl/workbook\d*\.xml", name) for name in parts):
                raise SettingsError(f"{self._source} is an archive but not xlsx. {SAVE_AS}")
            if len(parts) > _MAX_PARTS:
                raise self._too_large(f"{_MAX_PARTS:,} parts")
            if sum(part.file_size for part in parts.values()) > _MAX_UNPACKED_BYTES:
                raise self._too_large(f"{_MAX_UNPACKED_BYTES // 10**6} MB when unpacked")
            tags = 0
            for name, part in parts.items():
                if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise self._damaged()
                with archive.open(part) as file:
                    data = file.read(part.file_size)
                tags += data.count(b"<") - data.count(b"</")
                if tags > _MAX_TAGS:
                    raise self._too_large(f"{_MAX_TAGS:,} XML elements")
                for strict, usual in _STRICT_NAMES.items():
                    data = data.replace(strict, usual)
                copy.writestr(name, data)
        return result.getvalue()

    def _rows(self, sheet: Any, twin: Any) -> Iterator[Row]:
        try:
            # The claimed dimensions may be huge, or so small that they hide rows.
            sheet.reset_dimensions()
            if twin is not None:
                twin.reset_dimensions()
            formulas = repeat(()) if twin is None else twin.iter_rows(values_only=True)
            for number, (row, written) in enumerate(zip(sheet.rows, formulas, strict=False), 1):
                self._cells += len(row) + 1
                if number > MAX_ROWS or self._cells > _MAX_CELLS:
                    raise self._too_large(f"{MAX_ROWS:,} rows or {_MAX_CELLS:,} cells")
                cells = ["" if cell.value is None else _text(cell.value) for cell in row]
                for i, formula in enumerate(written):
                    # The type "str" marks a formula whose result is empty text.
                    if formula is not None and row[i].value is None and row[i].data_type != "str":
                        cells[i] = _UNCALCULATED if formula else ""
                if any(cells):
                    yield Row(number, cells)
        except SettingsError:
            raise
        except Exception:
            raise self._damaged() from None

    def _damaged(self) -> SettingsError:
        return SettingsError(f"{self._source} is a damaged or unsupported workbook. {SAVE_AS}")

    def _too_large(self, limit: str) -> SettingsError:
        return SettingsError(
            f"{self._source} is larger than a workbook may be ({limit}). "
            "Save the sheet with the layers as CSV."
        )


def _text(value: object) -> str:
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Unusable(f"a date or time ({value})")
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(value)
    from openpyxl.utils.escape import unescape

    return unescape(str(value)).strip()  # a line break may be stored as _x000D_
