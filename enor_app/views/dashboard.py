"""Puts one visitor's page together."""

import base64
from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as mui
from panel.util import edit_readonly

from enor_app.session.session import TABS, Session
from enor_app.views.browser_bridge import BrowserBridge
from enor_app.views.diagnostics import Diagnostics
from enor_app.views.fit import Fit
from enor_app.views.learn import Learn
from enor_app.views.overview import Overview
from enor_app.views.parts import View, apart, box, redraws
from enor_app.views.runs import Runs
from enor_app.views.sidebar import Sidebar
from enor_app.views.status import StatusLine
from enor_app.views.tuning import Tuning
from enor_app.views.waves import Waves

_VIEWS: dict[str, Callable[[Session], View]] = dict(
    zip(TABS, (Overview, Waves, Diagnostics, Fit, Tuning, Runs, Learn), strict=True)
)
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


class Dashboard(View):
    """A tab is built when it is first opened, and only the open one is redrawn."""

    def __init__(self, session: Session, bridge: BrowserBridge) -> None:
        self.bridge, self._views, self._files_sent = bridge, dict[str, View](), 0
        super().__init__(session)

    def build(self) -> None:
        session = self.session
        self._tabs = mui.TabMenu(
            items=list(TABS),
            active=TABS.index(session.tab),
            variant="scrollable",
            sx=_TAB_STYLE,
            margin=(0, 0, 0, 8),
        )
        self._tabs.param.watch(lambda event: session.param.update(tab=TABS[event.new]), "active")
        self._places = {tab: box("content", visible=False) for tab in TABS}
        self._download = mui.FileDownload(label="Download", auto=True, visible=False)
        status = apart(box("top", StatusLine(session)))
        self.layout = self.page = mui.Page(
            title="ENOR",
            header=[self._tabs],
            sidebar=[apart(Sidebar(session))],
            main=[status, *map(apart, self._places.values()), self._download, self.bridge],
            sidebar_width=290,
            sidebar_resizable=False,
            busy_indicator=None,
            theme_config=_THEME,
            sx=_COMPACT_HEADER,
            meta_viewport="width=device-width, initial-scale=1",
        )
        self.bridge.param.watch(lambda event: session.param.update(page_url=event.new), "url")
        session.param.watch(self._hand_over, "file", onlychanged=False)
        session.param.watch(self._ask_browser, "to_browser")

    def ignore_other_visitors(self) -> None:
        """Unlink Panel's `busy`, which is the whole server's: each page's callbacks would be sent to all."""
        with edit_readonly(self.page):
            self.page.busy = False
        watchers = getattr(self.page, "_busy_watchers", [])  # from panel-material-ui 0.17 on
        while watchers:
            pn.state.param.unwatch(watchers.pop())

    @redraws("session.tab")
    def _open_tab(self) -> None:
        tab = self.session.tab
        for name, view in self._views.items():
            view.active = name == tab
        if tab not in self._views:
            self._views[tab] = _VIEWS[tab](self.session)
        self.session.scheduler.soon(self._show_tab)  # after its redraws, so that it arrives in one piece

    def _show_tab(self) -> None:
        if (tab := self.session.tab) not in self._views:
            return
        if not self._places[tab]:
            self._places[tab].append(self._views[tab])
        for name, place in self._places.items():
            place.visible = name == tab
        self._tabs.active, self.bridge.tab = TABS.index(tab), tab

    @redraws("tracker.key", "bridge.narrow")
    def _uncover_the_plots(self) -> None:
        if self.bridge.narrow:
            self.page.sidebar_open = False

    @redraws(
        "form.preset", "form.settings", "tracker.key", "tracker.waiting", "session.sweep.key", "session.tab",
        "session.lesson", "page.dark_theme",
    )  # fmt: skip
    def _show_address(self) -> None:
        session, theme = self.session, "dark" * self.page.dark_theme
        self.bridge.address = session.address(
            tab=session.tab * (session.tab != TABS[0]), lesson=session.lesson, theme=theme
        )

    def _hand_over(self, event: Any) -> None:
        # The widget saves a file only when its data change, so a count lets the same one be had twice.
        self._files_sent += 1
        self._download.filename, content = event.new.name, base64.b64encode(event.new.content).decode()
        self._download.data = f"data:application/octet-stream;n={self._files_sent};base64,{content}"

    def _ask_browser(self, event: Any) -> None:
        if event.new:
            self.bridge.send(event.new | {"dark": self.page.dark_theme})
