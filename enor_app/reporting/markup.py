"""Small pieces of HTML. Every function escapes the text that it is given, unless it is `Html`."""

from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files


class Html(str):
    """Markup that is safe as it stands."""


def asset(path: str) -> str:
    return files("enor_assets").joinpath(path).read_text(encoding="utf-8")


def tag(name: str, /, *children: object, **attributes: object) -> Html:
    """Make an element. In attributes, underscores become hyphens, True stands alone and False is dropped."""
    shown = "".join(
        f" {key.strip('_').replace('_', '-')}" + ("" if value is True else f'="{escape(str(value))}"')
        for key, value in attributes.items()
        if value is not False and value is not None
    )
    return Html(f"<{name}{shown}>{joined(children)}</{name}>")


def joined(parts: Iterable[object]) -> Html:
    return Html("".join(part if isinstance(part, Html) else escape(str(part)) for part in parts))


def caption(text: str) -> Html:
    return tag("p", text, class_="caption")


def table(headings: Sequence[object], rows: Iterable[Sequence[object]], kind: str = "") -> Html:
    head = tag("tr", *(tag("th", heading, scope="col") for heading in headings))
    body = (tag("tr", *(tag("td", cell) for cell in row)) for row in rows)
    return tag(
        "div", tag("table", tag("thead", head), tag("tbody", *body)), class_=f"scroll {kind}", tabindex=0
    )
