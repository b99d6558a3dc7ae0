"""The guided tour, read from Markdown files. docs/teaching.md describes their form."""

import re
import tomllib
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from markupsafe import Markup

from enor.errors import EnorError
from enor.previews import SUBCHAIN, material_figures
from enor.results import ESS_NEEDED, R_HAT_LIMIT
from enor.results.folder import read_summary
from enor.settings import Settings
from enor_app.reporting.markup import joined, tag
from enor_app.server.run_store import EXAMPLES

_FIELDS: dict[str, type] = {
    "title": str, "button": str, "try": str, "tab": str, "example": str, "replay": bool, "preset": str,
    "settings": dict, "run": bool, "frequency": str, "play": bool, "compare": bool, "mlda": bool,
    "figures": list,
}  # fmt: skip
_FIGURE = re.compile(r"\{\{\s*([\w.-]+)(?::([.\d]*[efg%]))?\s*\}\}")


class Lesson(NamedTuple):
    name: str
    body: Markup
    setup: Mapping[str, Any]  # the file's header

    @property
    def title(self) -> str:
        return str(self.setup.get("title", self.name))


def read_lessons(extra: Path | None = None) -> list[Lesson]:
    """Read the lessons in the order of their file names. One in `extra` replaces ours of the same name."""
    folders = [Path(str(files("enor_assets"))) / "lessons", *([extra] if extra else [])]
    paths = {path.stem: path for folder in folders for path in folder.glob("*.md")}
    return [_lesson(name, paths[name]) for name in sorted(paths, key=_by_number)]


def _by_number(name: str) -> list[str | int]:
    return [int(piece) if place % 2 else piece for place, piece in enumerate(re.split("([0-9]+)", name))]


def _lesson(name: str, path: Path) -> Lesson:
    try:
        text = _FIGURE.sub(_figure, path.read_text(encoding="utf-8-sig"))
        parts = re.fullmatch(r"\s*\+\+\+\n(.*?)\n\+\+\+\n(.*)", text, re.DOTALL)
        setup, body = (tomllib.loads(parts[1]), parts[2]) if parts else ({}, text)
        for field, value in setup.items():
            if not isinstance(value, _FIELDS.get(field, ())):
                raise ValueError(f"{field} is not a field of a lesson, or has the wrong kind of value")
        Settings(setup.get("settings"), preset=setup.get("preset", "default"))
        return Lesson(name, _rendered(body), setup)
    except Exception as error:  # the converter's errors share no class
        return Lesson(
            name,
            tag("p", f"{path.name} cannot be read: {error or type(error).__name__}", class_="problem"),
            {},
        )


def _rendered(body: str) -> Markup:
    markdown = MarkdownIt("commonmark", {"html": False})
    pieces = enumerate(body.split("$$"))
    return joined(
        Markup(convert(piece.strip(), display="block") if i % 2 else markdown.render(piece))
        for i, piece in pieces
    )


def _figure(match: re.Match[str]) -> str:
    if match[1] not in figures():
        raise EnorError(f"there is no figure {match[1]}")
    return format(figures()[match[1]], match[2] or "g")


@cache
def figures() -> dict[str, float]:
    """Return what a lesson may quote: the paper's material, the default settings, and each example's summary."""
    settings = Settings()
    known: dict[str, Any] = {key: settings.number(key) for key in settings}
    known["loads"] = len(settings["training.sources"]) + len(settings["training.ramps"])
    known |= {"r_hat_limit": R_HAT_LIMIT, "ess_needed": ESS_NEEDED, "demonstration.subchain": SUBCHAIN}
    for folder in EXAMPLES.glob("*/"):
        for key, value in read_summary(folder).items():
            parts = (
                {f"{key}.{omega}": each for omega, each in value.items()}
                if isinstance(value, dict)
                else {key: value}
            )
            known |= {f"{folder.name}.{name}": each for name, each in parts.items()}
    return material_figures(settings) | {
        name: value for name, value in known.items() if isinstance(value, int | float)
    }
