"""Choosing or uploading a layer table, and what was read from it."""

from typing import Any

import panel_material_ui as mui

from enor.settings.scaling import table_of
from enor.tables import MAX_TABLE_BYTES, example_tables, read_table
from enor_app import wording
from enor_app.markup import caption, joined, table, tag
from enor_app.views.parts import WIDE, Markup, View, box
from enor_app.visit import Visit

_ROWS_SHOWN = 6


class LayerTableView(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__()
        self._visit, self._read = visit, Markup()
        self._upload = mui.FileInput(
            label="Upload a table",
            variant="outlined",
            max_file_size=MAX_TABLE_BYTES,
            chunk_size=1_000_000,
            **WIDE,
        )
        self._upload.param.watch(self._take_upload, "value", onlychanged=False)
        self.layout = box("stack", self._upload, self._read)

    def refresh(self) -> None:
        form = self._visit.form
        if not form.values["bar.layers"]:
            return
        layers = table_of(form.values)
        names = "Thickness", "Modulus", "Density"
        headings = [
            f"{name} ({unit})" if unit else name for name, unit in zip(names, layers.units, strict=True)
        ]
        rows = [[f"{value:.5g}" for value in row] for row in layers.rows[:_ROWS_SHOWN]]
        rows += [["…"] * 3] * (len(layers.rows) > _ROWS_SHOWN)
        examples = [
            self._read.button(name.removesuffix(".csv"), self._use, name, content)
            for name, content in example_tables().items()
        ]
        words = caption(
            f"{form.table_name + ': ' if form.table_name else ''}{wording.table_sentence(layers)}"
        )
        self._read.put(
            joined([tag("div", *examples, class_="line"), table(headings, rows, "wide tight"), words])
        )

    def _take_upload(self, event: Any) -> None:
        if self._upload.value is not None:
            self._use(str(self._upload.filename), bytes(self._upload.value))

    def _use(self, name: str, content: bytes) -> None:
        self._visit.errand(
            read_table, content, name, then=lambda read: self._visit.form.use_table(name[:80], read)
        )
