"""What the browser is sent: the difference between a new drawing of the page and what it has."""

import json
from collections import OrderedDict
from collections.abc import Mapping
from typing import Any, NamedTuple

from enor_app.server.shared_work import sentence_for
from enor_app.session.address import address_of
from enor_app.session.downloads import Download
from enor_app.session.visit import Visit
from enor_app.views.card import described
from enor_app.views.layout import regions
from enor_app.views.page import Action, Page

_BYTES_IN_THE_BROWSER = 20e6  # of parts that are not on screen, but may be again


class Answer(NamedTuple):
    """`assets/scripts/page.js` reads it. `data` holds the new parts of frames, and then a file to save."""

    text: str  # JSON
    data: bytes


class Answers:
    def __init__(self, visit: Visit) -> None:
        self.visit = visit
        self._actions: Mapping[str, Action] = {}
        self._download: Download | None = None
        self._sent: dict[str, Any] = {}
        self._part_sizes: OrderedDict[str, int] = (
            OrderedDict()
        )  # of those in the browser; the last used is last
        self._count = 0

    def act(self, name: str, value: Any) -> None:
        """Do what a control of the last drawing does. One that has gone since does nothing."""
        if name not in self._actions:
            return
        self.visit.notice = ""
        try:
            outcome = self._actions[name](value)
        except Exception as error:
            self.visit.notice = sentence_for(error)
        else:
            self._download = outcome if isinstance(outcome, Download) else None

    def answer(self, handled: int) -> Answer:
        """Draw the page. `handled` is the number of the last message that the drawing takes account of."""
        page = Page(self.visit, is_first=not self._count)
        page.on("address", self.visit.go_to)  # for the browser's Back and Forward
        parts: dict[str, bytes] = {}
        shown: dict[str, Any] = {name: str(html) for name, html in regions(page).items()}
        shown["cards"] = described(page.cards, parts)
        shown["stops"] = [
            {"verdicts": stop.verdicts, "cards": described(stop.cards, parts)} for stop in page.stops
        ]
        shown["address"] = address_of(self.visit.state)
        shown["place"] = [self.visit.view.tab, self.visit.view.lesson, self.visit.view.is_trying]
        shown["theme"] = "dark" if self.visit.view.is_dark else "light"
        new_parts = {name: part for name, part in parts.items() if name not in self._part_sizes}
        download, self._download = self._download, None
        self._count += 1
        text = {
            "number": self._count,
            "handled": handled,
            "changes": {name: value for name, value in shown.items() if value != self._sent.get(name)},
            "parts": [[name, len(part)] for name, part in new_parts.items()],
            "unused": self._note_use(parts),
            "file": download and download.name,
            "again": self.visit.needs.settle(),
        }
        self._sent = shown
        self._actions = page.actions
        return Answer(
            json.dumps(text), b"".join([*new_parts.values(), download.content if download else b""])
        )

    def _note_use(self, parts: Mapping[str, bytes]) -> list[str]:
        """Return the parts that the browser may now forget."""
        for name, part in parts.items():
            self._part_sizes[name] = len(part)
            self._part_sizes.move_to_end(name)
        spare = sum(self._part_sizes.values()) - sum(map(len, parts.values()))
        unused = []
        while spare > _BYTES_IN_THE_BROWSER:
            name, size = self._part_sizes.popitem(last=False)
            unused.append(name)
            spare -= size
        return unused
