"""Small pieces of HTML. Every function escapes the text that it is given, unless it is `Markup`."""

from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files

from markupsafe import Markup


def asset(path: str) -> str:
    return files("enor_assets").joinpath(path).read_text(encoding="utf-8")


def tag(name: str, /, *children: object, **attributes: object) -> Markup:
    """Make an element. In attributes, underscores become hyphens, True stands alone and False is dropped."""
    opening = name
    for key, value in attributes.items():
        if value is not False and value is not None:
            opening += " " + key.strip("_").replace("_", "-")
            opening += "" if value is True else f'="{escape(str(value))}"'
    return Markup(f"<{opening}>" if name == "input" else f"<{opening}>{_text_of(children)}</{name}>")


def joined(parts: Iterable[object]) -> Markup:
    return Markup(_text_of(parts))


def _text_of(parts: Iterable[object]) -> str:
    return "".join([part if isinstance(part, Markup) else escape(str(part)) for part in parts])


def group(kind: str, *children: object, **attributes: object) -> Markup:
    """Return a container that the class `kind` of the stylesheet lays out."""
    return tag("div", *children, class_=kind, **attributes)


def caption(text: str) -> Markup:
    return tag("p", text, class_="caption")


def note(*text: object) -> Markup:
    return tag("p", *text, class_="note")


def table(headings: Sequence[object], rows: Iterable[Sequence[object]], kind: str = "") -> Markup:
    head = tag("tr", *(tag("th", heading, scope="col") for heading in headings))
    body = (tag("tr", *(tag("td", cell) for cell in row)) for row in rows)
    return group(f"scroll {kind}", tag("table", tag("thead", head), tag("tbody", *body)), tabindex=0)
