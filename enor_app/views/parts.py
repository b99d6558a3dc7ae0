"""Building blocks of the page: styled containers, markup, and markup with controls in it."""

from collections.abc import Callable
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent

from enor_app.reporting.markup import Html, asset, tag

STYLES = asset("styles/text.css") + asset("styles/page.css")
WIDE: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": 0}
_UNSEEN = object()
pn.config.respect_explicit_sizing = True  # the stylesheet gives cards their height


def html(text: Html | None = None, **options: Any) -> pn.pane.HTML:
    return pn.pane.HTML(str(text or ""), stylesheets=[STYLES], disable_math=True, **WIDE | options)


def box(kind: str, *children: Any, **options: Any) -> pn.Column:
    """Return a container laid out by the class `kind` of the stylesheet."""
    return pn.Column(*children, css_classes=kind.split(), stylesheets=[STYLES], **WIDE | options)


def row(kind: str, *children: Any, **options: Any) -> pn.Row:
    return pn.Row(*children, css_classes=kind.split(), stylesheets=[STYLES], **WIDE | options)


class Markup(JSComponent):
    """Any number of native buttons for the price of one widget. They need no widget's start-up."""

    text = param.String(doc="The HTML shown.")
    _esm = asset("scripts/markup.js")

    def __init__(self, **options: Any) -> None:
        super().__init__(stylesheets=[STYLES], **WIDE | options)
        self._actions: dict[str, Callable[[str], Any]] = {}
        self._coming: dict[str, Callable[[str], Any]] = {}

    def button(
        self, label: str, action: Callable[..., Any], *arguments: Any, key: str = "", **attributes: Any
    ) -> Html:
        """Make a button for the next `put`. Buttons of one label need different keys."""
        self._coming[label + key] = lambda text: action(*arguments)
        return tag("button", label, type="button", data_action=label + key, **attributes)

    def checkbox(self, label: str, checked: bool, action: Callable[[], Any], key: str) -> Html:
        self._coming[key] = lambda text: action()
        return tag("input", type="checkbox", aria_label=label, checked=checked, data_action=key)

    def question(
        self, label: str, value: str, verb: str, action: Callable[[str], Any], cancel: Callable[[], Any]
    ) -> Html:
        self._coming[verb] = action
        field = tag("label", f"{label} ", tag("input", type="text", value=value, autofocus=True, size=28))
        confirm = tag("button", verb, data_action=verb, class_="main")
        return tag("form", field, confirm, self.button("Cancel", cancel), class_="line")

    def put(self, text: Html) -> None:
        self._actions, self._coming = self._coming, {}
        self.text = str(text)

    def _handle_msg(self, data: Any) -> None:
        if action := self._actions.get(str(data.get("action"))):
            action(str(data.get("text", "")))


class Changes:
    """Tells whether its arguments are other objects than last time, without comparing datasets."""

    def __init__(self) -> None:
        self._last: tuple[Any, ...] = (_UNSEEN,)

    def __call__(self, *things: Any) -> bool:
        same = len(things) == len(self._last) and all(
            new is old or (isinstance(new, str | int | float | tuple) and new == old)
            for new, old in zip(things, self._last, strict=True)
        )
        self._last = things
        return not same


class View(pn.viewable.Viewer):
    """Builds its `layout` once; `refresh` then brings it up to date with the session."""

    layout: Any

    def __panel__(self) -> Any:
        return self.layout

    def refresh(self) -> None:
        pass
