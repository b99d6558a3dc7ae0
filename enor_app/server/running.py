"""The Bokeh server that runs the app: what is added to it, and who can reach it."""

import re
from typing import Any

from bokeh.server.server import BaseServer
from bokeh.server.tornado import BokehTornado
from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop
from tornado.web import RedirectHandler

from enor_app.server.login import has_login, keep_logins, login_routes
from enor_app.server.options import ServerOptions
from enor_app.server.origins import allowed_origins, is_loopback, widen_origin_check
from enor_app.server.static_files import static_routes
from enor_app.server.visitors import VisitorCookie

_are_private: list[bool] = []  # of each server that this process has built


def prepare_server() -> None:
    """Adapt the server once it is built. Bokeh tells an app nothing of it, so its constructor is wrapped."""
    build = BaseServer.__init__

    def build_and_adapt(
        server: BaseServer, io_loop: IOLoop, tornado_app: BokehTornado, http_server: HTTPServer
    ) -> None:
        build(server, io_loop, tornado_app, http_server)
        _are_private.append(is_private(server.address, tornado_app, http_server.xheaders))
        _adapt(tornado_app)

    BaseServer.__init__ = build_and_adapt  # type: ignore[method-assign,assignment]
    widen_origin_check()


def is_known_to_be_private() -> bool:
    return bool(_are_private) and all(_are_private)


def is_private(address: str | None, application: BokehTornado, expects_a_proxy: bool) -> bool:
    """Tell whether only this machine can reach the page. A login, a proxy or a foreign origin says otherwise."""
    names = [address, *(origin.rsplit(":", 1)[0] for origin in allowed_origins(application))]
    return not (has_login(application) or expects_a_proxy) and all(map(is_loopback, names))


def _adapt(application: BokehTornado) -> None:
    prefix = re.escape(application.prefix)
    routes = [*static_routes(), *login_routes(application)]
    # Routes that are added later come before Bokeh's own.
    application.add_handlers(".*", [(prefix + re.escape(path), *rest) for path, *rest in routes])
    application.add_handlers(".*", _slash_routes(application))
    application.add_transform(VisitorCookie)
    keep_logins(application, ServerOptions.current().runs)


def _slash_routes(application: BokehTornado) -> list[Any]:
    """Mend a last slash that is missing or too many. The page and its login name their files relative to it."""
    prefix = application.prefix
    targets = {f"{prefix}{path}/": f"..{path}" for path in application.app_paths if path != "/"}
    if prefix:
        targets[prefix] = f"./{prefix.rpartition('/')[2]}/"
    return [
        (re.escape(path), RedirectHandler, {"url": url, "permanent": False}) for path, url in targets.items()
    ]
