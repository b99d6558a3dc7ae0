"""What `panel serve` runs outside the pages: at its start and at its end."""

import gc
import logging
import sys
from typing import Any

from tornado.websocket import WebSocketClosedError

from enor.errors import EnorError
from enor.results import arviz_statistics
from enor.results.netcdf import import_netcdf_libraries
from enor_app.server.host import current_host
from enor_app.server.one_process import require_one_process
from enor_app.server.options import ServerOptions
from enor_app.server.running import prepare_server

try:  # on import, since the hooks run only once the server has forked
    require_one_process(sys.orig_argv)  # Bokeh hides sys.argv from this file
    ServerOptions.current()
except EnorError as error:
    sys.exit(f"enor: {error}")
prepare_server()


def on_server_loaded(server_context: Any) -> None:
    logging.getLogger("asyncio").addFilter(_is_worth_logging)
    # Imported here, so that the first visitor does not wait for them and no threads race to import them.
    from enor_app.connection import draw_first_screen

    import_netcdf_libraries()
    arviz_statistics()
    draw_first_screen(current_host())
    gc.freeze()  # Panel collects garbage after closing a page, which then need not go through the libraries


def on_server_unloaded(server_context: Any) -> None:
    current_host().close()


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """Filter out the traceback that Panel logs whenever a page closes while a frame is on its way."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))
