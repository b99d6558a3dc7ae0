"""Charts packed for a browser, in parts that are named by their content and so are sent only once.

`assets/scripts/chart.js` draws them, for the page and for reports.
"""

import hashlib
import json
from typing import Any, NamedTuple

import numpy as np

from enor.plots.chart import MAGNIFIED, Chart, Layer, Plot
from enor.plots.style import in_words


class Frame(NamedTuple):
    """The part called `name` is JSON: the chart's words, and the names of the other parts.

    Those are its description (axes, layers and looks, but no data) and its columns of float32.
    """

    name: str
    parts: dict[str, bytes]


def frame_of(chart: Chart) -> Frame:
    parts: dict[str, bytes] = {}

    def add(content: bytes) -> str:
        name = hashlib.blake2b(content, digest_size=8).hexdigest()
        parts[name] = content
        return name

    def columns_of(layer: Layer) -> dict[str, str]:
        with np.errstate(over="ignore"):  # the band of an unstable model is then infinite, and is not drawn
            return {name: add(np.asarray(each, "<f4").tobytes()) for name, each in layer.columns.items()}

    contents = {
        "title": chart.title,
        "caption": chart.caption,
        "legend": [look._replace(label=in_words(look.label))._asdict() for look in chart.looks],
        "magnification": chart.magnification,
        "magnified": MAGNIFIED,
        "description": add(json.dumps([_described(plot) for plot in chart.plots]).encode()),
        "columns": [[columns_of(layer) for layer in plot.layers] for plot in chart.plots],
    }
    return Frame(add(json.dumps(contents).encode()), parts)


def _described(plot: Plot) -> dict[str, Any]:
    layers = [
        layer._asdict() | {"look": layer.look._asdict(), "columns": list(layer.columns)}
        for layer in plot.layers
    ]
    return {"x": plot.x._asdict(), "y": plot.y._asdict(), "still": plot.still, "layers": layers}
