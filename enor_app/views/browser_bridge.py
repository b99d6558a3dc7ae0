"""What passes between the server and the browser outside the plots: cookie, address and pictures."""

import hashlib
import re
import secrets
from collections.abc import Mapping
from typing import Any

import param
from panel.custom import JSComponent

from enor_app.reporting.markup import asset

_COOKIE, _YEAR = "enor_visitor", 365 * 86400


def identify(cookies: Mapping[str, str], login: str | None) -> tuple[str, str]:
    """Return the visitor's name in the job manager, and the cookie that keeps it theirs.

    A login alone would not do: with one password for a room, anyone may type any name.
    """
    secret = cookies.get(_COOKIE, "")
    if not re.fullmatch(r"[0-9a-f]{32}", secret):
        secret = secrets.token_hex(16)
    visitor = hashlib.sha256(f"{secret}:{login or ''}".encode()).hexdigest()[:32]
    return visitor, f"{_COOKIE}={secret}; path=/; max-age={_YEAR}; samesite=lax"


class BrowserBridge(JSComponent):
    """What Panel has no part for.

    Its `Location` adds an entry to the browser's history with every change, it cannot set a cookie, and
    Bokeh's own tool saves a plot without the legend and caption round it.
    """

    cookie = param.String(doc="Set in the browser when the page opens.")
    address = param.String("#", doc="The query that the address bar should show.")
    tab = param.String(
        doc="The tab whose content has been sent. Until then the browser shows a sign of work."
    )
    sent = param.Integer(0, doc="Counts the frames sent.")
    seen = param.Integer(0, doc="The last frame that the browser has had time for.")
    url = param.String(doc="Where the browser has the page, without its query.")
    narrow = param.Boolean(False, doc="Whether the sidebar covers the page, as on a phone.")
    _esm = asset("scripts/picture.js") + asset("scripts/browser_bridge.js")

    def __init__(self, **options: Any) -> None:
        super().__init__(height=0, margin=0, **options)

    def send(self, request: dict[str, Any]) -> None:
        self._send_msg(request)
