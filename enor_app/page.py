"""Puts one visitor's page together and keeps it up to date."""

from importlib.resources import files

import panel as pn
import panel_material_ui as mui
from bokeh.models import CustomJS
from panel.io.state import set_curdoc
from panel.util import edit_readonly

from enor_app.background import sentence_for
from enor_app.laboratory import laboratory
from enor_app.link import query_string
from enor_app.views.overview import Overview
from enor_app.views.parts import Changes, box, html
from enor_app.views.sidebar import Sidebar
from enor_app.views.status import StatusLine
from enor_app.visit import Visit

_REFRESH_MS = 100
_RECONNECT = (files("enor_assets") / "styles" / "reconnect.js").read_text(encoding="utf-8")
_THEME = {
    "light": {"palette": {"primary": {"main": "#14548c"}}},
    "dark": {"palette": {"primary": {"main": "#6cb4f0"}}},
}
_COMPACT_HEADER = {
    "& .header": {"background": "#14548c", "color": "#fff"},
    "& .MuiToolbar-root": {"minHeight": "48px"},
    "& .title": {"fontSize": "1.3rem"},
}


class Dashboard:
    def __init__(self, visit: Visit) -> None:
        self._visit, self._link_changed = visit, Changes()
        self._sidebar, self._status, self._overview = (
            Sidebar(visit),
            StatusLine(visit),
            Overview(visit),
        )
        # Panel's own location would add an entry to the browser's history with every change.
        self._address = pn.widgets.TextInput(value="#", visible=False)
        self._address.jscallback(
            value="history.replaceState(null, '', location.pathname + cb_obj.value)"
        )
        self.page = mui.Page(
            title="ENOR",
            header=[
                html(
                    '<p class="tagline">Learn a nonlocal model of a layered bar, and how wrong it is</p>'
                )
            ],
            sidebar=[self._sidebar],
            main=[box("stack main", self._status, self._overview, self._address)],
            sidebar_width=290,
            sidebar_resizable=False,
            busy_indicator=None,
            theme_config=_THEME,
            sx=_COMPACT_HEADER,
            meta_viewport="width=device-width, initial-scale=1",
        )
        # Left linked, every callback of every visitor would be broadcast to all pages.
        with edit_readonly(self.page):
            self.page.busy = False

    def refresh(self) -> None:
        """The only place where the visit's state reaches the page."""
        self._status.refresh()
        try:
            self._visit.poll()
            for view in (self._sidebar, self._overview, self._status):
                view.refresh()
            self._update_address()
        except Exception as error:
            self._visit.notice = sentence_for(error)

    def _update_address(self) -> None:
        visit = self._visit
        state = visit.preset, visit.settings, visit.run_name, self.page.dark_theme
        if pn.state.loaded and self._link_changed(*state):
            self._address.value = query_string(*state)


def build_page() -> mui.Page:
    document = pn.state.curdoc
    assert document is not None
    arguments = {
        key: values[-1].decode(errors="replace") for key, values in pn.state.session_args.items()
    }
    dashboard = Dashboard(Visit(laboratory(), arguments))
    dashboard.refresh()

    def tick() -> None:
        with set_curdoc(document), pn.io.hold(document):
            dashboard.refresh()

    pn.state.onload(lambda: document.add_periodic_callback(tick, _REFRESH_MS))
    document.js_on_event("connection_lost", CustomJS(code=_RECONNECT))
    return dashboard.page
