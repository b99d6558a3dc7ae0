"""Which pages may open a connection to the server."""

from typing import Any
from urllib.parse import urlparse

from bokeh.server.views.ws import WSHandler

_LOOPBACK_NAMES = {"localhost", "127.0.0.1", "::1"}


def allow_both_loopback_names() -> None:
    """Admit 127.0.0.1 too. Bokeh admits `localhost` alone, and gives an app no setting for that.

    This adds only a page that this very server handed out under a loopback name.
    """
    bokeh_check = WSHandler.check_origin

    def check_origin(self: Any, origin: str) -> bool:
        page = urlparse(origin)
        if page.hostname in _LOOPBACK_NAMES and page.netloc == self.request.host:
            return True
        return bool(bokeh_check(self, origin))

    WSHandler.check_origin = check_origin  # type: ignore[method-assign]
