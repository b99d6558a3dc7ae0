"""Puts one visitor's page together and keeps it up to date."""

import time
import weakref
from collections.abc import Callable

import panel as pn
import panel_material_ui as mui
from panel.util import edit_readonly

from enor_app.session.background import sentence_for
from enor_app.session.session import TABS, Session
from enor_app.views.browser_bridge import BrowserBridge
from enor_app.views.diagnostics import Diagnostics
from enor_app.views.fit import Fit
from enor_app.views.learn import Learn
from enor_app.views.overview import Overview
from enor_app.views.parts import Changes, View, box
from enor_app.views.runs import Runs
from enor_app.views.sidebar import Sidebar
from enor_app.views.status import StatusLine
from enor_app.views.tuning import Tuning
from enor_app.views.waves import Waves

_VIEWS: dict[str, Callable[[Session], View]] = dict(
    zip(TABS, (Overview, Waves, Diagnostics, Fit, Tuning, Runs, Learn), strict=True)
)
PAGES_AT_FULL_RATE = 12  # even a refresh that changes nothing takes a millisecond
_REDRAWING_SHARE = 0.12  # of one core, for all pages together; sending costs as much again
_IDLE_SECONDS, _FRAME_SECONDS = 0.002, 0.04  # a refresh that takes longer was building, which is done once
_PATIENCE_SECONDS = 5  # for a browser that is behind, or in the background
_THEME = {
    "light": {"palette": {"primary": {"main": "#14548c"}}},
    "dark": {"palette": {"primary": {"main": "#6cb4f0"}}},
}
_COMPACT_HEADER = {
    "& .header": {"background": "#14548c", "color": "#fff"},
    "& .MuiToolbar-root": {"minHeight": "48px"},
    "& .title": {"fontSize": "1.3rem"},
}
_TAB_STYLE = {
    "maxWidth": "calc(100vw - 193px)",
    "& .MuiTab-root": {"textTransform": "none", "fontSize": "0.95rem", "minWidth": 0, "color": "#d5e5f3"},
    "& .MuiTab-root.Mui-selected": {"color": "#fff"},
    "& .MuiTab-root.Mui-focusVisible": {"background": "#ffffff30"},
    "& .MuiTabs-indicator": {"background": "#fff", "height": "3px"},
}
open_pages: weakref.WeakSet["Dashboard"] = weakref.WeakSet()


class Dashboard:
    """A tab is built when it is first opened, and only the open one is refreshed."""

    def __init__(self, session: Session, bridge: BrowserBridge) -> None:
        self._session, self._bridge, self._link_changed = session, bridge, Changes()
        self._sidebar, self._status = Sidebar(session), StatusLine(session)
        self._run_changed = Changes()
        self._views: dict[str, View] = {}
        self._shown, self._next_look, self.last_refresh = "", 0.0, 0.0
        self._content = box("stack")
        self._tabs = mui.TabMenu(
            items=list(TABS), active=TABS.index(session.tab), variant="scrollable", sx=_TAB_STYLE,
            margin=(0, 0, 0, 8),
        )  # fmt: skip
        self._tabs.param.watch(lambda event: setattr(session, "tab", TABS[event.new]), "active")
        self.page = mui.Page(
            title="ENOR",
            header=[self._tabs],
            sidebar=[self._sidebar],
            main=[box("stack main", self._status, self._content), bridge],
            sidebar_width=290,
            sidebar_resizable=False,
            busy_indicator=None,
            theme_config=_THEME,
            sx=_COMPACT_HEADER,
            meta_viewport="width=device-width, initial-scale=1",
        )
        open_pages.add(self)

    def ignore_other_visitors(self) -> None:
        """Unlink Panel's `busy`, which is the whole server's: each page's callbacks would be sent to all."""
        with edit_readonly(self.page):
            self.page.busy = False
        watchers = getattr(self.page, "_busy_watchers", [])  # from panel-material-ui 0.17 on
        while watchers:
            pn.state.param.unwatch(watchers.pop())

    def refresh(self) -> None:
        """Bring the page up to date with the session. New figures wait for `build_if_free`."""
        session, began = self._session, time.thread_time()
        self.last_refresh = now = time.monotonic()
        behind = self._bridge.seen != self._bridge.sent
        session.may_redraw = now >= self._next_look + _PATIENCE_SECONDS * behind
        try:
            session.poll()
            self._sidebar.refresh()
            self._open_tab().refresh()
            if self._bridge.narrow and self._run_changed(session.tracker.key) and session.tracker.key:
                self.page.sidebar_open = False
            self._send()
        except Exception as error:
            session.notice = sentence_for(error)
        self._status.refresh()
        cost = time.thread_time() - began
        # Asking a silent browser again also flushes a frame that Panel has left in its queue.
        if session.may_redraw and (cost > _IDLE_SECONDS or behind):
            # What moves by itself waits for a slow browser and a full room; controls never wait.
            self._bridge.sent += 1
            self._next_look = now + min(cost, _FRAME_SECONDS) * pages_in_use() / _REDRAWING_SHARE

    def _open_tab(self) -> View:
        tab = self._session.tab
        if tab != self._shown:
            if tab not in self._views:
                self._views[tab] = _VIEWS[tab](self._session)
                try:
                    self._views[tab].refresh()  # so that the browser gets the tab in one piece
                    self._build_figures()
                finally:
                    self._content.append(self._views[tab].layout)
            for name, view in self._views.items():
                view.layout.visible = name == tab
            self._shown, self._tabs.active = tab, TABS.index(tab)
        return self._views[tab]

    def build_if_free(self) -> None:
        if self._session.unbuilt and self._session.manager.pacing.claim(self):
            try:
                self._build_figures(only_one=pages_in_use() > PAGES_AT_FULL_RATE)
            except Exception as error:
                self._session.notice = sentence_for(error)

    def _build_figures(self, only_one: bool = False) -> None:
        while self._session.unbuilt:
            self._session.unbuilt.pop(0)()
            if only_one:
                return

    def _send(self) -> None:
        session, dark = self._session, self.page.dark_theme
        while session.outbox:
            self._bridge.send(session.outbox.pop(0), dark)
        on_screen = {
            "tab": session.tab * (session.tab != TABS[0]),
            "lesson": session.lesson,
            "theme": "dark" * dark,
        }
        state = (
            session.form.preset,
            session.form.settings,
            session.tracker.key,
            session.tracker.waiting,
            session.sweep.key,
            *on_screen.values(),
        )
        if pn.state.loaded and self._link_changed(*state):
            self._bridge.address = session.address(**on_screen)


def pages_in_use() -> int:
    lately = time.monotonic() - 5
    return sum(page.last_refresh > lately for page in open_pages)
