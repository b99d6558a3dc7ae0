"""`Chart`: plots with their words, as the page, the report and the reproduction all show them."""

import csv
import io
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np

from enor.plots.draw import look_of
from enor.plots.style import Look

SYMBOLS = {"dot": "●", "ring": "○", "cross": "✕"}


class Chart(NamedTuple):
    title: str
    plots: Sequence[hv.Overlay]  # one above the other
    caption: str = ""
    key: Sequence[Look] | None = None  # in place of the looks of the layers
    true_to_scale: Sequence[hv.Overlay] | None = None  # what is saved, if the plots magnify something

    @property
    def looks(self) -> list[Look]:
        """The entries of the legend, with the front layer first."""
        if self.key is not None:
            return list(self.key)
        found = [look for plot in self.plots for look, _ in reversed(_named_layers(plot))]
        return list({look.label: look for look in found}.values())

    def to_csv(self) -> str:
        """Return a row for each point drawn. A band's upper edge is `y_upper`."""
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(["series", "x_label", "x", "y_label", "y", "y_upper"])
        for plot in self.true_to_scale or self.plots:
            options = plot.opts.get("plot").kwargs
            for look, layer in _named_layers(plot):
                columns = layer.columns()
                blank = [""] * len(layer)
                points = (
                    columns["x"],
                    columns.get("modulus", columns.get("y", blank)),
                    columns.get("high", blank),
                )
                writer.writerows(
                    [look.label, options["xlabel"], x, options["ylabel"], y, upper]
                    for x, y, upper in zip(*points, strict=True)
                    if np.isfinite(x) and str(y) != "nan"
                )
        return text.getvalue()


def legend(looks: Iterable[Look]) -> str:
    """Return a legend as markup, to stand above the plot where it covers nothing and can wrap."""

    def entry(look: Look) -> str:
        symbol = SYMBOLS.get(look.mark, "")
        if symbol:
            swatch = f"color:{look.colour}"
        elif look.mark == "band":
            swatch = f"background:{look.colour};opacity:{min(1, 1.5 * look.alpha)};height:10px"
        else:
            swatch = f"border-top:{max(2, look.width)}px {look.mark} {look.colour}"
        return f'<span><i style="{swatch}">{symbol}</i>{escape(look.label)}</span>'

    return f'<div class="legend">{"".join(map(entry, looks))}</div>'


def _named_layers(plot: hv.Overlay) -> list[tuple[Look, Any]]:
    return [(look, layer) for layer in plot if (look := look_of(layer)) and look.label and len(layer)]
