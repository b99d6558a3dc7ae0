"""Gives each session a dashboard, and its turns on the server's event loop."""

import threading
import time
import weakref
from typing import Any

import panel as pn
import panel_material_ui as mui
from bokeh.document import Document
from bokeh.models import CustomJS
from panel.io.state import set_curdoc

from enor_app.reporting.markup import asset
from enor_app.server.job_manager import job_manager
from enor_app.session.session import Session
from enor_app.views.browser_bridge import BrowserBridge, identify
from enor_app.views.dashboard import Dashboard

_REDRAWING_SHARE = 0.12  # of one core, for all pages together; sending costs as much again
_IDLE_SECONDS, _FRAME_SECONDS = 0.002, 0.04  # a turn that takes longer was building, which is done once
_PATIENCE_SECONDS = 1.0  # for a browser that is behind, or in the background
# From Bokeh 3.10 on, pages are built in threads, and HoloViews is not safe in several.
_one_page_at_a_time = threading.Lock()
_open_pages: weakref.WeakSet["_Turns"] = weakref.WeakSet()


def build_page() -> mui.Page:
    document = pn.state.curdoc
    assert document is not None
    pn.extension("tabulator")
    arguments = {key: values[-1].decode(errors="replace") for key, values in pn.state.session_args.items()}
    visitor, cookie = identify(pn.state.cookies, pn.state.user)
    with _one_page_at_a_time:
        session = Session(job_manager(), arguments, visitor)
        dashboard = Dashboard(session, BrowserBridge(cookie=cookie))
    dashboard.ignore_other_visitors()
    pn.state.onload(dashboard.ignore_other_visitors)  # rendering links it again
    pn.state.onload(_Turns(document, dashboard).wake)
    document.js_on_event("document_ready", CustomJS(code=asset("scripts/plot_keys.js")))
    document.js_on_event("connection_lost", CustomJS(code=asset("scripts/reconnect.js")))
    return dashboard.page


class _Turns:
    """Runs a session's due steps on the event loop, and sends all that they change as one message."""

    def __init__(self, document: Document, dashboard: Dashboard) -> None:
        self._document, self._dashboard, self._cost, self.last = document, dashboard, 0.0, 0.0
        context: Any = document.session_context
        self._loop, scheduler = (
            context.server_context.application_context.io_loop,
            dashboard.session.scheduler,
        )
        scheduler.wake, scheduler.frame_seconds = self.wake, self._frame_seconds
        scheduler.may_build = lambda: dashboard.session.manager.pacing.claim(self)
        _open_pages.add(self)

    def wake(self) -> None:
        self._loop.add_callback(self._ask_for_turn)

    def _ask_for_turn(self) -> None:
        # A closed page lingers for half a minute before the server discards it.
        connected = getattr(self._document.session_context, "session", None)
        if connected is not None and connected.connection_count:
            self._document.add_next_tick_callback(self._turn)  # type: ignore[arg-type]
        else:
            self._dashboard.session.close()

    async def _turn(self) -> None:
        """As a coroutine, it stays on the loop: from a thread, each change would be its own message."""
        began, self.last = time.thread_time(), time.monotonic()
        with set_curdoc(self._document), pn.io.hold(self._document), _one_page_at_a_time:
            self._dashboard.session.scheduler.run_due()
            self._cost = min(time.thread_time() - began, _FRAME_SECONDS)
            if self._cost > _IDLE_SECONDS:
                self._dashboard.bridge.sent += 1

    def _frame_seconds(self) -> float:
        bridge, lately = self._dashboard.bridge, time.monotonic() - 5
        in_use = sum(page.last > lately for page in _open_pages)
        return max(
            0.15, self._cost * in_use / _REDRAWING_SHARE, _PATIENCE_SECONDS * (bridge.sent - bridge.seen > 2)
        )
