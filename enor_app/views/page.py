"""Gives each session a dashboard, and the clock that refreshes it."""

import math
import threading

import panel as pn
import panel_material_ui as mui
from bokeh.models import CustomJS
from bokeh.server.callbacks import PeriodicCallback
from panel.io.state import set_curdoc

from enor_app.reporting.markup import asset
from enor_app.server.job_manager import job_manager
from enor_app.session.session import Session
from enor_app.views.browser_bridge import BrowserBridge, identify
from enor_app.views.dashboard import PAGES_AT_FULL_RATE, Dashboard, pages_in_use

_REFRESH_MS = 100
# From Bokeh 3.10 on, pages are built in threads, and HoloViews is not safe in several.
_one_page_at_a_time = threading.Lock()


def build_page() -> mui.Page:
    document = pn.state.curdoc
    assert document is not None
    arguments = {key: values[-1].decode(errors="replace") for key, values in pn.state.session_args.items()}
    visitor, cookie = identify(pn.state.cookies, pn.state.user)
    with _one_page_at_a_time:
        dashboard = Dashboard(Session(job_manager(), arguments, visitor), BrowserBridge(cookie=cookie))
        dashboard.refresh()

    ticker: PeriodicCallback

    async def tick() -> None:
        """Refresh on the event loop, as a coroutine: from a thread, each change would be its own message."""
        # A closed page lingers for half a minute before the server discards it.
        session = getattr(document.session_context, "session", None)
        if session is not None and session.connection_count:
            with set_curdoc(document), pn.io.hold(document), _one_page_at_a_time:
                dashboard.refresh()
                dashboard.build_if_free()
                period = _REFRESH_MS * max(1, math.ceil(pages_in_use() / PAGES_AT_FULL_RATE))
            if period != ticker.period:
                document.remove_periodic_callback(ticker)
                begin(period)

    def begin(period: int = _REFRESH_MS) -> None:
        nonlocal ticker
        ticker = document.add_periodic_callback(tick, period)  # type: ignore[arg-type]

    dashboard.ignore_other_visitors()
    pn.state.onload(dashboard.ignore_other_visitors)  # rendering links it again
    pn.state.onload(begin)
    document.js_on_event("document_ready", CustomJS(code=asset("scripts/plot_keys.js")))
    document.js_on_event("connection_lost", CustomJS(code=asset("scripts/reconnect.js")))
    return dashboard.page
