"""Rows of text cells: what text files and workbooks are both reduced to."""

import re
from typing import NamedTuple

from enor.errors import SettingsError

# `#N/A` and its like are a spreadsheet's failed formulas, and must not hide a row.
COMMENT = re.compile(r"\s*(?:#(?!N/A|NV\b|NAME\?|[A-Z/0]+!)#*+|%+|//)\s*")


class Stored(str):
    """A workbook's number. Its point is decimal, whatever the text cells around it use."""


class Unusable(str):
    """The description of a workbook's cell that is neither a number nor text."""


class Row(NamedTuple):
    number: int
    cells: list[str]

    @property
    def is_comment(self) -> bool:
        return bool(COMMENT.match(self.cells[0]))

    def uncommented(self) -> "Row":
        mark = COMMENT.match(self.cells[0])
        return Row(self.number, [self.cells[0][mark.end() :], *self.cells[1:]]) if mark else self

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


def quoted(text: str, length: int = 40) -> str:
    """Return a user's text, short and harmless enough for a message."""
    shown = "".join(c if c.isprintable() else " " for c in text[:length])
    return f'"{shown}…"' if len(text) > length else f'"{shown}"'


def listed(texts: list[str]) -> str:
    return ", ".join(map(quoted, texts[:6])) + (", …" if len(texts) > 6 else "")


def refusal(source: str, row: int, problem: str, heading: str = "") -> SettingsError:
    column = f", column {quoted(heading)}" if heading else ""
    return SettingsError(f"{source}, row {row}{column}: {problem}")
