"""The page's scripts and styles, and those of Bokeh and Panel: compressed once, and cached by the browser."""

import gzip
import hashlib
from functools import cache
from pathlib import Path
from typing import Any

from bokeh.settings import settings as bokeh_settings
from panel.io.resources import DIST_DIR
from tornado.web import RequestHandler

from enor_app.reporting.markup import asset
from enor_app.reporting.scripts import CARD_SCRIPTS, maths_font, script_of

_PAGE_SCRIPTS = (*CARD_SCRIPTS, "controls", "sliders", "reconnect", "link", "page")
_KINDS = {".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".woff2": "font/woff2"}
_BOKEH_SCRIPTS = ("bokeh", "bokeh-api", "bokeh-gl", "bokeh-tables", "bokeh-widgets")
_YEAR = 365 * 86400


@cache
def contents() -> dict[str, bytes]:
    """Return each file by its path under /static."""
    bokeh_folder = Path(bokeh_settings.bokehjs_path())
    return {
        "enor/page.js": script_of(_PAGE_SCRIPTS).encode(),
        "enor/page.css": (asset("styles/text.css") + asset("styles/page.css")).encode(),
        "enor/maths.woff2": maths_font(),
        "extensions/panel/panel.min.js": (DIST_DIR / "panel.min.js").read_bytes(),
        **{f"js/{name}.min.js": (bokeh_folder / f"js/{name}.min.js").read_bytes() for name in _BOKEH_SCRIPTS},
    }


@cache
def address_of(path: str) -> str:
    """Return an address that changes with the file's content."""
    return f"static/{path}?v={hashlib.sha256(contents()[path]).hexdigest()[:16]}"


def static_routes() -> list[tuple[Any, ...]]:
    return [
        (
            f"/static/{path}",
            _StaticFile,
            {"path": path, "compressed": gzip.compress(content, compresslevel=6)},
        )
        for path, content in contents().items()
    ]


class _StaticFile(RequestHandler):
    def initialize(self, path: str, compressed: bytes) -> None:
        self._path = path
        self._compressed = compressed

    def get(self) -> None:
        self.set_header("Content-Type", _KINDS[Path(self._path).suffix])
        self.set_header("Vary", "Accept-Encoding")
        if self.get_argument("v", None):
            self.set_header("Cache-Control", f"max-age={_YEAR}, immutable")
        if "gzip" in self.request.headers.get("Accept-Encoding", ""):
            self.set_header("Content-Encoding", "gzip")
            self.write(self._compressed)
        else:
            self.write(contents()[self._path])

    head = get
