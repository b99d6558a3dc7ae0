"""Each name of a library that the app replaces must still exist, or the patch would do nothing."""

import inspect

import panel.io.document
import panel_material_ui as mui
from bokeh.server.views.ws import WSHandler


def test_panel_reads_the_delay_of_its_garbage_collection():
    assert inspect.getsource(panel.io.document).count("GC_DEBOUNCE") > 1


def test_bokeh_checks_origins_in_a_method_of_its_own():
    assert "check_origin" in vars(WSHandler)


def test_the_page_is_tied_to_the_servers_busy_flag_in_a_way_that_we_undo():
    source = inspect.getsource(mui.Page)
    assert "self.busy = state.param.busy" in source or "_busy_watchers" in source
