"""Choosing or uploading a layer table, and what was read from it."""

from enor.data.tables import MAX_TABLE_BYTES, example_tables, read_table
from enor.settings import table_of
from enor_app.reporting import descriptions
from enor_app.reporting.markup import caption, joined, table, tag
from enor_app.session.session import Session
from enor_app.views.parts import Markup, View, box
from enor_app.views.upload import Upload

_ROWS_SHOWN = 6


class LayerTableView(View):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._read = session, Markup()
        # One byte too many is enough for the reader to refuse a file as too large.
        upload = Upload(self._use, label="Upload a table", most_bytes=MAX_TABLE_BYTES + 1)
        self.layout = box("stack", upload, self._read)

    def refresh(self) -> None:
        form = self._session.form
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
            f"{form.table_name + ': ' if form.table_name else ''}{descriptions.table_sentence(layers)}"
        )
        self._read.put(
            joined([tag("div", *examples, class_="line"), table(headings, rows, "wide tight"), words])
        )

    def _use(self, name: str, content: bytes | None) -> None:
        if content is None:
            self._session.notice = f"The browser could not read {name[:80]}. Is it open in another program?"
            return
        self._session.in_background(
            read_table, content, name, then=lambda read: self._session.form.use_table(name[:80], read)
        )
