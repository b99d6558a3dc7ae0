"""A rendered plot that takes new data cheaply."""

from typing import Any

import holoviews as hv
from bokeh.models import CustomJS

from enor.plots.draw import hover_columns


class Drawing:
    """A `DynamicMap` spends about 100 ms on each frame of these plots, which would starve the chains.

    So HoloViews renders the first frame, and later ones only replace the data of its layers.
    """

    def __init__(self, overlay: hv.Overlay, name: str) -> None:
        plot = hv.renderer("bokeh").get_plot(overlay)
        self._layers = list(plot.subplots.values())
        self._options = _option_ids(overlay)
        self.figure = plot.state
        self.figure.update(name=name, sizing_mode="stretch_both")
        self.figure.js_on_change("tags", CustomJS(code="cb_obj.reset.emit()"))
        for model in self.figure.references():
            model.syncable = False  # or each browser reports every change of range, size and theme

    def refill(self, overlay: hv.Overlay) -> bool:
        """Draw new data. Return False and change nothing if `overlay` has other layers or options."""
        if _option_ids(overlay) != self._options:
            return False
        for layer, element in zip(self._layers, overlay, strict=True):
            # An image takes its colours from the style anew.
            style = dict(layer.style[layer.cyclic_index]) if isinstance(element, hv.Image) else {}
            layer.handles["source"].data = layer.get_data(element, {}, style)[0] | hover_columns(element)
        return True

    def reset_zoom(self) -> None:
        self.figure.tags = [not any(self.figure.tags)]


def _option_ids(overlay: hv.Overlay) -> list[Any]:
    return [overlay.id, *(element.id for element in overlay)]
