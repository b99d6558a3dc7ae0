"""Reading a layer table, whatever its format."""

import stat
from importlib.resources import files
from pathlib import Path

from enor.data.tables.cells import quoted
from enor.data.tables.decoding import SAVE_AS
from enor.data.tables.limits import MAX_TABLE_BYTES
from enor.data.tables.table import LayerTable
from enor.data.tables.text import read_text
from enor.data.tables.workbook import read_workbook
from enor.errors import SettingsError

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old Excel file (.xls) or a workbook with a password",
    b"%PDF-": "a PDF document",
    b"\x1f\x8b": "compressed with gzip",
}


def read_table(content: bytes, name: str) -> LayerTable:
    """Return the table in a text file or an xlsx workbook. `name` is only for the messages."""
    source = _shown(name)
    if len(content) > MAX_TABLE_BYTES:
        limit = MAX_TABLE_BYTES // 10**6
        raise SettingsError(f"{source} is larger than a layer table may be ({limit} MB).")
    for signature, kind in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise SettingsError(f"{source} is {kind}. {SAVE_AS}")
    is_archive = content.startswith((b"PK\x03\x04", b"PK\x05\x06"))
    return read_workbook(content, source) if is_archive else read_text(content, source)


def read_table_file(path: Path) -> LayerTable:
    try:
        # Looked at before it is opened, since opening a pipe blocks.
        mode = path.stat().st_mode
        if stat.S_ISREG(mode):
            with path.open("rb") as file:
                content = file.read(MAX_TABLE_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "not a valid path"
        raise SettingsError(f"Cannot read the layer table {_shown(str(path))}: {cause}.") from None
    if not stat.S_ISREG(mode):
        kind = "a folder" if stat.S_ISDIR(mode) else "a pipe or device"
        raise SettingsError(f"{_shown(str(path))} is {kind}. Give a CSV, text or xlsx file.")
    return read_table(content, str(path))


def example_tables() -> dict[str, bytes]:
    """Return the tables that come with the package, by file name."""
    entries = sorted((files("enor_assets") / "tables").iterdir(), key=lambda entry: entry.name)
    return {entry.name: entry.read_bytes() for entry in entries if entry.name.endswith(".csv")}


def _shown(name: str) -> str:
    """Shorten a long path to its end, which names the file."""
    return quoted(name if len(name) <= 200 else "…" + name[-199:], 200)[1:-1] or "The table"
