"""Opening a file that a user has named."""

import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from enor.errors import SettingsError


@contextmanager
def open_input(path: Path, kind: str) -> Iterator[BinaryIO]:
    try:
        # Looked at before it is opened, since opening a pipe blocks.
        mode = path.stat().st_mode
        file = path.open("rb") if stat.S_ISREG(mode) else None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "not a valid path"
        raise SettingsError(f"Cannot read the {kind} {shown_name(str(path))}: {cause}.") from None
    if file is None:
        what = "a folder" if stat.S_ISDIR(mode) else "a pipe or device"
        raise SettingsError(f"{shown_name(str(path))} is {what}, and the {kind} must be a file.")
    with file:
        yield file


def shown_name(name: str) -> str:
    """Shorten a long path to its end, which names the file."""
    short = name if len(name) <= 200 else "…" + name[-199:]
    return "".join(c if c.isprintable() else " " for c in short) or "The file"
