"""What `panel serve` runs outside the pages: at its start, at its end and when a page has gone."""

import gc
import itertools
import logging
import sys
from typing import Any

import panel.io.document
from tornado.websocket import WebSocketClosedError

from enor.errors import EnorError
from enor.results import arviz_statistics, folder
from enor_app.server.job_manager import job_manager
from enor_app.server.one_process import require_one_process
from enor_app.server.origins import allow_both_loopback_names
from enor_app.server.pacing import ArrivalQueue

_QUIET_SECONDS_BEFORE_COLLECTING = 60
_CLOSED_PAGES_PER_COLLECTION = 25
_closed_pages = itertools.count(1)

try:  # on import, since the hooks run only once the server has forked
    require_one_process(sys.orig_argv)  # Bokeh hides sys.argv from this file
except EnorError as error:
    sys.exit(f"enor: {error}")


def on_server_loaded(server_context: Any) -> None:
    allow_both_loopback_names()
    logging.getLogger("asyncio").addFilter(_is_worth_logging)
    server_context.application_context.application.add(ArrivalQueue(job_manager().pacing))
    import enor_app.views.page  # noqa: F401  (so that the first visitor does not wait for it)

    folder.import_netcdf_libraries()
    arviz_statistics()
    # Panel collects garbage after closing a page, which in a full room stops all pages for seconds.
    panel.io.document.GC_DEBOUNCE = _QUIET_SECONDS_BEFORE_COLLECTING
    gc.freeze()


def on_session_destroyed(session_context: Any) -> None:
    # While visitors keep coming and going, the quiet that Panel waits for never comes.
    if next(_closed_pages) % _CLOSED_PAGES_PER_COLLECTION == 0:
        gc.collect()


def on_server_unloaded(server_context: Any) -> None:
    job_manager().stop_all()
    job_manager().pool.close()


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """Filter out the traceback that Panel logs whenever a page closes while a frame is on its way."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))
