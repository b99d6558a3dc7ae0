"""Buttons, menus and boxes: plain HTML, each tied to what it does by its `data-action`."""

import json
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from markupsafe import Markup

from enor.errors import EnorError
from enor_app.reporting.glossary import term
from enor_app.reporting.markup import group, joined, tag
from enor_app.server.upload_store import Files
from enor_app.session.form import Refusal
from enor_app.views.page import Action, Page

MOST_UPLOADED_BYTES = 100_000_000
NOTHING = Markup()


class ChosenFile(NamedTuple):
    name: str
    size: int
    content: bytes  # shorter than `size` if the browser did not send it


class Picked(NamedTuple):
    menu: Markup
    value: str
    place: int


def button(
    page: Page,
    label: str,
    call: Callable[[], Any],
    is_enabled: bool = True,
    *,
    kind: str | None = None,
    name: str = "",
    **attributes: object,
) -> Markup:
    """Make a button. It needs a `name` if another has the same label, or if its label changes."""
    name = name or label
    if is_enabled:
        page.on(name, lambda value: call())
    return tag(
        "button", label, type="button", data_action=name, class_=kind, disabled=not is_enabled, **attributes
    )


def checkbox(
    page: Page, name: str, label: str, is_on: bool, call: Callable[[bool], Any], **attributes: object
) -> Markup:
    page.on(name, lambda value: call(value == "true"))
    box = tag("input", type="checkbox", data_action=name, checked=is_on, **attributes)
    return tag("label", box, label, class_="tick")


def menu(
    page: Page,
    name: str,
    label: str,
    options: Mapping[str, str],
    value: str,
    call: Action,
    *,
    help: str = "",
    is_enabled: bool = True,
) -> Markup:
    """Make a menu whose `options` are the label of each value."""
    page.on(name, call)
    entries = _entries(tuple(options.items()), value)
    return _field(
        name, label, help, tag("select", entries, id=name, data_action=name, disabled=not is_enabled)
    )


@lru_cache(maxsize=256)
def _entries(options: tuple[tuple[str, str], ...], value: str) -> Markup:
    return joined(tag("option", text, value=each, selected=each == value) for each, text in options)


def picker(
    page: Page, name: str, label: str, options: Mapping[str, str] | Sequence[str], usual: int = 0
) -> Picked:
    """Make a menu for one of the view's picks. Until an offered value is picked, it shows the `usual` place."""
    labels = (dict(options) if isinstance(options, Mapping) else {each: each for each in options}) or {
        "": "–"
    }
    values = list(labels)
    value = page.picks[name] if page.picks.get(name) in labels else values[min(usual, len(values) - 1)]
    html = menu(page, name, label, labels, value, lambda chosen: page.visit.pick(**{name: chosen}))
    return Picked(html, value, values.index(value))


def box(
    name: str, label: str, text: str, is_refused: bool = False, help: str = "", **attributes: object
) -> Markup:
    fault = {"aria_invalid": "true", "aria_describedby": f"{name}-problem"} if is_refused else {}
    entry = tag(
        "input",
        type="text",
        id=name,
        value=text,
        autocomplete="off",
        spellcheck="false",
        **fault,
        **attributes,
    )
    return _field(name, label, help, entry)


def text_box(page: Page, name: str, label: str, text: str, call: Action, help: str = "") -> Markup:
    """Make a box that is not a setting's. If `call` refuses a text, that stays in the box, and `refusal` says why."""
    refused = page.visit.refusals.get(name)
    page.on(name, refusable(page, name, call))
    return box(name, label, refused.text if refused else text, bool(refused), help, data_action=name)


def refusable(page: Page, name: str, call: Action) -> Action:
    """Keep the reason for a refusal under `name`, so that it can stand beside its control."""

    def attempt(value: Any) -> None:
        page.visit.refusals.pop(name, None)
        try:
            call(value)
        except EnorError as error:
            page.visit.refusals[name] = Refusal(value if isinstance(value, str) else "", str(error))

    return attempt


def refusal(page: Page, name: str) -> Markup:
    refused = page.visit.refusals.get(name) or page.visit.form.refusals.get(name)
    return problem(page, refused.reason, id=f"{name}-problem") if refused else NOTHING


def problem(page: Page, sentence: str, **attributes: object) -> Markup:
    if not sentence:
        return NOTHING
    return tag("p", page.visit.in_words(sentence), role="alert", class_="problem", **attributes)


def upload_button(
    page: Page,
    name: str,
    label: str,
    receive: Callable[[Files], Any],
    most_bytes: int = MOST_UPLOADED_BYTES,
    most_files: int = 1,
) -> Markup:
    def take(files: list[ChosenFile]) -> None:
        if len(files) > most_files or sum(each.size for each in files) > most_bytes:
            limit = f"{most_bytes // 10**6} MB" + (f" in {most_files} files" if most_files > 1 else "")
            raise EnorError(f"{files[0].name[:80]} is larger than an upload may be: {limit}.")
        for each in files:
            if len(each.content) < each.size:
                raise EnorError(
                    f"The browser could not read {each.name[:80]}. Is it open in another program?"
                )
        receive([(each.name, each.content) for each in files])

    page.on(name, refusable(page, name, take))
    chooser = tag(
        "input", type="file", hidden=True, multiple=most_files > 1, data_action=name, data_most=most_bytes
    )
    return group(f"upload {name}", tag("button", label, type="button", data_chooses_file=True), chooser)


def player(page: Page, name: str, label: str, seconds: float, words: Sequence[str], first: int = 0) -> Markup:
    """Make the buttons that play the films of the cards that name this player. `words` go with each moment."""
    options = {
        "label": label,
        "seconds": seconds,
        "words": words,
        "first": first,
        "plays": page.visit.plays[name],
    }
    return group("player", data_player=name, data_options=json.dumps(options))


def _field(name: str, label: str, help: str, control: Markup) -> Markup:
    return group("field", _label(name, label, help), control, data_key=name)


@lru_cache(maxsize=256)
def _label(name: str, label: str, help: str) -> Markup:
    sign = term("i", help, role="img", aria_label="Help") if help else ""
    return group("label", tag("label", label, for_=name), sign)
