"""Building blocks of the page: views that follow parameters, styled containers and buttons."""

from collections.abc import Callable
from functools import partial, wraps
from types import MethodType
from typing import Any, NamedTuple

import panel as pn
import panel_material_ui as mui
import param

from enor_app.reporting.markup import Html, asset
from enor_app.session.session import Session

STYLES = asset("styles/text.css") + asset("styles/page.css")
WIDE: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": 0}
_BUTTON_STYLES = asset("styles/button.css")
pn.config.respect_explicit_sizing = True  # the stylesheet gives cards their height

Redraw = Callable[[Any], None]


class View(pn.viewable.Viewer):
    """`build` makes the `layout` once. Methods marked `@redraws` then keep it up to date while it is shown."""

    active = param.Boolean(True, allow_refs=True, doc="Whether it is on screen.")
    layout: Any

    def __init__(self, session: Session, **parameters: Any) -> None:
        self.session, self.screen, self.form, self.tracker = (
            session,
            session.screen,
            session.form,
            session.tracker,
        )
        self.build()
        methods = (each for kind in reversed(type(self).__mro__) for each in vars(kind).values())
        self._stale = dict.fromkeys(each.redraw for each in methods if hasattr(each, "redraw"))
        super().__init__(**parameters)
        self._catch_up()

    def build(self) -> None:
        """Make the widgets and the layout."""

    def __panel__(self) -> Any:
        return self.layout

    @param.depends("active", watch=True)
    def _catch_up(self) -> None:
        if self.active:
            for method in self._stale:
                self.session.scheduler.soon(MethodType(method, self))
            self._stale.clear()


def redraws(*dependencies: str) -> Callable[[Redraw], Redraw]:
    """Depend on parameters as `param.depends` does. Changes that come together cost one call, and none if hidden."""

    def decorate(method: Redraw) -> Redraw:
        @wraps(method)
        def mark(view: View) -> None:
            view._stale[method] = None
            view._catch_up()

        marked: Any = param.depends(*dependencies, watch=True)(mark)
        marked.redraw = method
        return marked  # type: ignore[no-any-return]

    return decorate


def html(text: Html | None = None, **options: Any) -> pn.pane.HTML:
    return pn.pane.HTML(str(text or ""), stylesheets=[STYLES], disable_math=True, **WIDE | options)


def put(pane: pn.pane.HTML, text: str) -> None:
    """Show `text` in the pane, or hide the pane if there is none."""
    pane.param.update(object=str(text), visible=bool(text))


def box(kind: str, *children: Any, **options: Any) -> pn.Column:
    """Return a container laid out by the class `kind` of the stylesheet."""
    return pn.Column(*children, css_classes=kind.split(), stylesheets=[STYLES], **WIDE | options)


def row(kind: str, *children: Any, **options: Any) -> pn.Row:
    return pn.Row(*children, css_classes=kind.split(), stylesheets=[STYLES], **WIDE | options)


def apart(child: Any) -> mui.Column:
    """Give a part of the page a layout of its own. Otherwise any change of size lays out every plot again."""
    return mui.Column(child, sx={"contain": "inline-size"}, **WIDE)  # or a wide table would widen the page


def button(label: str, action: Callable[[], Any], kind: str = "", **options: Any) -> pn.widgets.Button:
    return pn.widgets.Button(
        label=label, on_click=lambda _: action(), css_classes=["plain", *kind.split()], stylesheets=[_BUTTON_STYLES],
        margin=0, **options,
    )  # fmt: skip


class Action(NamedTuple):
    label: str
    call: Callable[[], Any]
    enabled: bool = True
    kind: str = ""


class Actions:
    """A row of buttons that come and go."""

    def __init__(self) -> None:
        self.layout = row("wrap actions", sizing_mode=None, visible=False)
        self._buttons: dict[str, pn.widgets.Button] = {}
        self._calls: dict[str, Callable[[], Any]] = {}

    def offer(self, *actions: Action) -> None:
        self._calls = {action.label: action.call for action in actions if action.enabled}
        # Hiding a button is far cheaper than removing it, which makes Bokeh go through the whole page.
        new = [action for action in actions if action.label not in self._buttons]
        self._buttons |= {
            label: button(label, partial(self._press, label), kind) for label, _, _, kind in new
        }
        places = {action.label: str(place) for place, action in enumerate(actions)}
        for label, each in self._buttons.items():
            each.visible = label in places
            if each.visible:
                each.param.update(disabled=label not in self._calls, styles={"order": places[label]})
        if new:
            self.layout.extend(self._buttons[action.label] for action in new)
        self.layout.visible = bool(actions)

    def _press(self, label: str) -> None:
        self._calls.get(label, lambda: None)()
