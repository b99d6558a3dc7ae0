"""Choosing or uploading a layer table, and what was read from it."""

from functools import partial

from enor.data.tables import MAX_TABLE_BYTES, example_tables, read_table
from enor.settings import table_of
from enor_app.reporting import descriptions
from enor_app.reporting.markup import caption, joined, table
from enor_app.views.parts import Action, Actions, View, box, html, redraws
from enor_app.views.upload import Upload

_ROWS_SHOWN = 6


class LayerTableView(View):
    def build(self) -> None:
        # One byte too many is enough for the reader to refuse a file as too large.
        upload = Upload(self._use, label="Upload a table", most_bytes=MAX_TABLE_BYTES + 1)
        self._read, examples = html(), Actions()
        examples.offer(
            *(
                Action(name.removesuffix(".csv"), partial(self._use, name, text))
                for name, text in example_tables().items()
            )
        )
        self.layout = box("stack", upload, examples.layout, self._read)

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

    def _use(self, name: str, content: bytes | None) -> None:
        if content is None:
            self.session.notice = f"The browser could not read {name[:80]}. Is it open in another program?"
            return
        self.session.in_background(
            read_table, content, name, then=lambda read: self.form.use_table(name[:80], read)
        )
