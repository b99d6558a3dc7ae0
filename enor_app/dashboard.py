"""Puts one visitor's page together and keeps it up to date."""

import time
import weakref
from collections.abc import Callable

import panel as pn
import panel_material_ui as mui
from panel.util import edit_readonly

from enor_app.background import sentence_for
from enor_app.courier import Courier
from enor_app.views.diagnostics import Diagnostics
from enor_app.views.fit import Fit
from enor_app.views.learn import Learn
from enor_app.views.library import Library
from enor_app.views.overview import Overview
from enor_app.views.parts import Changes, View, box
from enor_app.views.sidebar import Sidebar
from enor_app.views.status import StatusLine
from enor_app.views.tuning import Tuning
from enor_app.views.waves import Waves
from enor_app.visit import TABS, Visit

_VIEWS: dict[str, Callable[[Visit], View]] = dict(
    zip(TABS, (Overview, Waves, Diagnostics, Fit, Tuning, Library, Learn), strict=True)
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

    def __init__(self, visit: Visit, courier: Courier) -> None:
        self._visit, self._courier, self._link_changed = visit, courier, Changes()
        self._sidebar, self._status = Sidebar(visit), StatusLine(visit)
        self._run_changed = Changes()
        self._views: dict[str, View] = {}
        self._shown, self._next_look, self.last_refresh = "", 0.0, 0.0
        self._content = box("stack")
        self._tabs = mui.TabMenu(
            items=list(TABS), active=TABS.index(visit.tab), variant="scrollable", sx=_TAB_STYLE,
            margin=(0, 0, 0, 8),
        )  # fmt: skip
        self._tabs.param.watch(lambda event: setattr(visit, "tab", TABS[event.new]), "active")
        self.page = mui.Page(
            title="ENOR",
            header=[self._tabs],
            sidebar=[self._sidebar],
            main=[box("stack main", self._status, self._content), courier],
            sidebar_width=290,
            sidebar_resizable=False,
            busy_indicator=None,
            theme_config=_THEME,
            sx=_COMPACT_HEADER,
            meta_viewport="width=device-width, initial-scale=1",
        )
        open_pages.add(self)

    def ignore_other_visitors(self) -> None:
        """Panel's `busy` is the whole server's, so each callback of one page would be sent to all."""
        with edit_readonly(self.page):
            self.page.busy = False
        watchers = getattr(self.page, "_busy_watchers", [])  # from panel-material-ui 0.17 on
        while watchers:
            pn.state.param.unwatch(watchers.pop())

    def refresh(self) -> None:
        """Where the visit's state reaches the page; new figures wait for `build_if_free`."""
        visit, began = self._visit, time.thread_time()
        self.last_refresh = now = time.monotonic()
        behind = self._courier.seen != self._courier.sent
        visit.unhurried = now >= self._next_look + _PATIENCE_SECONDS * behind
        try:
            visit.poll()
            self._sidebar.refresh()
            self._open_tab().refresh()
            if self._courier.narrow and self._run_changed(visit.watch.key) and visit.watch.key:
                self.page.sidebar_open = False
            self._send()
        except Exception as error:
            visit.notice = sentence_for(error)
        self._status.refresh()
        cost = time.thread_time() - began
        # Asking a silent browser again also flushes a frame that Panel has left in its queue.
        if visit.unhurried and (cost > _IDLE_SECONDS or behind):
            # What moves by itself waits for a slow browser and a full room; controls never wait.
            self._courier.sent += 1
            self._next_look = now + min(cost, _FRAME_SECONDS) * pages_in_use() / _REDRAWING_SHARE

    def _open_tab(self) -> View:
        tab = self._visit.tab
        if tab != self._shown:
            if tab not in self._views:
                self._views[tab] = _VIEWS[tab](self._visit)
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
        if self._visit.unbuilt and self._visit.lab.pacing.claim(self):
            try:
                self._build_figures(only_one=pages_in_use() > PAGES_AT_FULL_RATE)
            except Exception as error:
                self._visit.notice = sentence_for(error)

    def _build_figures(self, only_one: bool = False) -> None:
        while self._visit.unbuilt:
            self._visit.unbuilt.pop(0)()
            if only_one:
                return

    def _send(self) -> None:
        visit, dark = self._visit, self.page.dark_theme
        while visit.outbox:
            self._courier.deliver(visit.outbox.pop(0), dark)
        on_screen = {
            "tab": visit.tab * (visit.tab != TABS[0]),
            "lesson": visit.lesson,
            "theme": "dark" * dark,
        }
        state = (
            visit.form.preset,
            visit.form.settings,
            visit.watch.key,
            visit.watch.waiting,
            visit.sweep.key,
            *on_screen.values(),
        )
        if pn.state.loaded and self._link_changed(*state):
            self._courier.address = visit.address(**on_screen)


def pages_in_use() -> int:
    lately = time.monotonic() - 5
    return sum(page.last_refresh > lately for page in open_pages)
