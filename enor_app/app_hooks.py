"""What `panel serve` runs outside the pages: at its start, at its end and when a page has gone."""

import gc
import itertools
import logging
from typing import Any

import panel.io.document
from tornado.websocket import WebSocketClosedError

from enor.runs.late_imports import finish_imports
from enor_app.server.laboratory import laboratory
from enor_app.server.origins import allow_both_loopback_names
from enor_app.server.pacing import Entrance

_QUIET_SECONDS_BEFORE_COLLECTING = 60
_CLOSED_PAGES_PER_COLLECTION = 25
_closed_pages = itertools.count(1)


def on_server_loaded(server_context: Any) -> None:
    allow_both_loopback_names()
    logging.getLogger("asyncio").addFilter(_is_news)
    server_context.application_context.application.add(Entrance(laboratory().pacing))
    import enor_app.page  # noqa: F401  (so that the first visitor does not wait for it)

    finish_imports()
    # Panel collects garbage after closing a page, which in a full room stops all pages for seconds.
    panel.io.document.GC_DEBOUNCE = _QUIET_SECONDS_BEFORE_COLLECTING
    gc.freeze()


def on_session_destroyed(session_context: Any) -> None:
    # While visitors keep coming and going, the quiet that Panel waits for never comes.
    if next(_closed_pages) % _CLOSED_PAGES_PER_COLLECTION == 0:
        gc.collect()


def on_server_unloaded(server_context: Any) -> None:
    laboratory().stop_all()
    laboratory().pool.close()


def _is_news(record: logging.LogRecord) -> bool:
    """Panel logs a traceback whenever a page closes while a frame is on its way."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))
