"""A button for choosing a file."""

import base64
from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent

from enor_app.reporting.markup import asset
from enor_app.views.parts import WIDE


class Upload(JSComponent):
    """Panel's own input says nothing of an empty file, and sends any other in messages that can overtake each other.

    `receive` gets the file's name and content, or None if the browser could not read it.
    """

    label = param.String()
    most_bytes = param.Integer(doc="A longer file is cut off here.")
    _esm = asset("scripts/upload.js")

    def __init__(self, receive: Callable[[str, bytes | None], None], **options: Any) -> None:
        super().__init__(stylesheets=[asset("styles/button.css")], **WIDE | options)
        self._receive = receive

    def _handle_msg(self, data: Any) -> None:
        content = data.get("content")
        self._receive(str(data.get("name")), None if content is None else base64.b64decode(content))
