"""A button for choosing files."""

import base64
from collections.abc import Callable
from itertools import groupby
from typing import Any

import param
from panel.custom import JSComponent

from enor_app.reporting.markup import asset
from enor_app.views.parts import WIDE


class Upload(JSComponent):
    """Panel's own input says nothing of an empty file, and can lose one whose messages overtake each other.

    `receive` gets each file's name and content, and `refuse` a sentence if they cannot be had.
    """

    label = param.String()
    most_bytes = param.Integer(doc="Of all the files together.")
    most_files = param.Integer(1)
    _esm = asset("scripts/upload.js")

    def __init__(
        self, receive: Callable[[list[tuple[str, bytes]]], None], refuse: Callable[[str], Any], **options: Any
    ) -> None:
        super().__init__(stylesheets=[asset("styles/button.css")], **WIDE | options)
        self._receive, self._refuse, self._choice = receive, refuse, 0
        self._pieces: dict[int, tuple[int, str, bytes]] = {}

    def _handle_msg(self, data: Any) -> None:
        name = str(data.get("name"))[:200]
        if "content" in data and data["choice"] >= self._choice:
            if data["choice"] > self._choice:
                self._choice, self._pieces = data["choice"], {}
            self._pieces[data["index"]] = data["number"], name, base64.b64decode(data["content"])
        if data.get("too_large") or sum(len(piece) for *_, piece in self._pieces.values()) > self.most_bytes:
            self._pieces, files = {}, f" in {self.most_files} files" * (self.most_files > 1)
            self._refuse(
                f"{name[:80]} is larger than an upload may be: {self.most_bytes // 10**6} MB{files}."
            )
        elif "content" not in data:
            self._refuse(f"The browser could not read {name[:80]}. Is it open in another program?")
        elif len(self._pieces) == data["count"]:
            ordered, self._pieces = [self._pieces[index] for index in sorted(self._pieces)], {}
            by_file = groupby(ordered, key=lambda piece: piece[:2])
            self._receive([(own, b"".join(piece[2] for piece in pieces)) for (_, own), pieces in by_file])
