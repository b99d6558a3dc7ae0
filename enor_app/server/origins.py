"""Which pages may open a connection to the server."""

import ipaddress
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlparse

from bokeh.server.tornado import BokehTornado
from bokeh.server.util import check_allowlist
from bokeh.server.views.ws import WSHandler
from bokeh.settings import settings as bokeh_settings
from tornado.httputil import split_host_and_port

_OF_A_PROXY = {"forwarded", "via", "x-forwarded-for", "x-forwarded-host", "x-real-ip"}


def is_loopback(name: str | None) -> bool:
    try:
        return name == "localhost" or ipaddress.ip_address(name or "").is_loopback
    except ValueError:
        return False


def is_local_request(headers: Mapping[str, Any]) -> bool:
    """Tell whether a request names this machine, and shows no sign of a proxy.

    The allowed origins do not settle that: since 6.6, Tornado admits any page that has the server's own origin.
    """
    given = {name.lower(): value for name, value in headers.items()}
    name = split_host_and_port(given.get("host", "").lower())[0].strip("[]")
    return is_loopback(name) and not given.keys() & _OF_A_PROXY


def allowed_origins(application: BokehTornado) -> list[str]:
    """Return those that Bokeh goes by, in the lower case in which a browser sends them."""
    given = bokeh_settings.allowed_ws_origin() or application.websocket_origins
    return [origin.strip().lower() for origin in given]


def widen_origin_check() -> None:
    """Admit two kinds of page that Bokeh refuses, and for which it gives an app no setting.

    One is a page that this very server handed out under a loopback name: Bokeh admits `localhost` alone.
    The other has an allowed origin that was typed with capitals.
    """
    bokeh_check = WSHandler.check_origin

    def check_origin(self: Any, origin: str) -> bool:
        page = urlparse(origin.lower())
        return (
            (is_loopback(page.hostname) and page.netloc == self.request.host)
            or check_allowlist(page.netloc, allowed_origins(self.application))
            or bokeh_check(self, origin)  # which logs the refusal
        )

    WSHandler.check_origin = check_origin  # type: ignore[method-assign]
