"""Choosing or uploading a layer table, and what was read from it."""

from functools import partial
from typing import Any

import panel_material_ui as mui

from enor.data.tables import example_tables, read_table
from enor.settings import table_of
from enor_app.reporting import descriptions
from enor_app.reporting.markup import caption, joined, table
from enor_app.views.parts import WIDE, Action, Actions, View, box, html, redraws

_ROWS_SHOWN = 6
_LARGEST_UPLOAD = 100_000_000  # the reader has a lower limit, and names it


class LayerTableView(View):
    def build(self) -> None:
        self._upload = mui.FileInput(
            label="Upload a table",
            uploaded_label="Upload a table",
            variant="outlined",
            max_file_size=_LARGEST_UPLOAD,
            **WIDE,
        )
        self._upload.param.watch(self._receive, "value")
        self._read, examples = html(), Actions()
        examples.offer(
            *(
                Action(name.removesuffix(".csv"), partial(self._use, name, text))
                for name, text in example_tables().items()
            )
        )
        self.layout = box("stack", self._upload, examples.layout, self._read)

    @redraws("form.entries", "form.table_name")
    def _show(self) -> None:
        form = self.form
        if not form.values["bar.layers"]:
            return
        layers, names = table_of(form.values), ("Thickness", "Modulus", "Density")
        headings = [
            f"{name} ({unit})" if unit else name for name, unit in zip(names, layers.units, strict=True)
        ]
        rows = [[f"{value:.5g}" for value in row] for row in layers.rows[:_ROWS_SHOWN]]
        rows += [["…"] * 3] * (len(layers.rows) > _ROWS_SHOWN)
        words = f"{form.table_name + ': ' if form.table_name else ''}{descriptions.table_sentence(layers)}"
        self._read.object = str(joined([table(headings, rows, "wide tight"), caption(words)]))

    def _receive(self, event: Any) -> None:
        if event.new is not None:
            self._use(str(self._upload.filename), event.new)
            self.session.scheduler.soon(self._upload.clear)

    def _use(self, name: str, content: bytes) -> None:
        self.session.in_background(
            read_table, content, name, then=lambda read: self.form.use_table(name[:80], read)
        )
