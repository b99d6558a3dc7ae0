"""Reading a layer table, whatever its format."""

import re
from importlib.resources import files
from pathlib import Path

from enor.data.files import open_input, shown_name
from enor.data.tables.decoding import SAVE_AS
from enor.data.tables.header import parse_choice, split_choice
from enor.data.tables.limits import MAX_LOG_BYTES, MAX_TABLE_BYTES
from enor.data.tables.table import LayerTable
from enor.data.tables.text import read_text
from enor.data.tables.workbook import read_workbook
from enor.errors import SettingsError

Depth = tuple[float, float] | None
_LAS = re.compile(rb"^[ \t\xef\xbb\xbf\xff\xfe]*~V", re.IGNORECASE | re.MULTILINE)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old Excel file (.xls) or a workbook with a password",
    b"%PDF-": "a PDF document",
    b"\x1f\x8b": "compressed with gzip",
}


def read_table(content: bytes, name: str, columns: str = "", depth: Depth = None) -> LayerTable:
    """Return the layers in a text file, an xlsx workbook or a LAS file. `name` is only for the messages.

    `columns` and `depth` are the settings `bar.columns` and `bar.depth`.
    """
    source, chosen = shown_name(name), parse_choice(columns)
    is_archive = content.startswith((b"PK\x03\x04", b"PK\x05\x06"))
    is_log = not is_archive and _LAS.search(content[:20_000].replace(b"\0", b"").replace(b"\r", b"\n"))
    if len(content) > (limit := MAX_LOG_BYTES if is_log else MAX_TABLE_BYTES):
        kind = "a well log" if is_log else "a layer table"
        raise SettingsError(f"{source} is larger than {kind} may be ({limit // 10**6} MB).")
    for signature, kind in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise SettingsError(f"{source} is {kind}. {SAVE_AS}")
    if is_log:
        if split_choice(chosen)[1]:
            raise SettingsError(
                f"{source} is a well log, whose loss cannot be read. Save it as a layer table."
            )
        from enor.data.tables.well_log import read_log  # NumPy and lasio are slow to import

        return read_log(content, source, chosen, depth)
    if depth is not None:
        raise SettingsError(f"bar.depth picks a stretch of a LAS file, and {source} is not one.")
    return (read_workbook if is_archive else read_text)(content, source, chosen)


def read_table_file(path: Path, columns: str = "", depth: Depth = None) -> LayerTable:
    with open_input(path, "layer table") as file:
        return read_table(file.read(MAX_LOG_BYTES + 1), str(path), columns, depth)


def example_tables() -> dict[str, bytes]:
    """Return the tables and the log that come with the package, by file name."""
    entries = sorted((files("enor_assets") / "tables").iterdir(), key=lambda entry: entry.name)
    return {entry.name: entry.read_bytes() for entry in entries if entry.name.endswith((".csv", ".las"))}
