"""Carries one page's messages between its browser and its `Visit`.

The page is one Panel component. It has no widgets or figures on the server, which is what makes it cheap.
"""

import base64
import json
import logging
import threading
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any
from urllib.parse import urlparse

import jinja2
import panel as pn
from panel.custom import JSComponent

from enor_app.reporting.markup import asset
from enor_app.server.host import Host, current_host
from enor_app.server.origins import is_local_request, is_loopback
from enor_app.server.static_files import address_of
from enor_app.server.visitors import identify
from enor_app.session.visit import Visit
from enor_app.views.answers import Answer, Answers
from enor_app.views.controls import MOST_UPLOADED_BYTES, ChosenFile

_MOST_WAITING = 500  # messages; a browser that sends more has lost one, and will never be answered
_TEMPLATE = jinja2.Template(asset("templates/page.html"))
_log = logging.getLogger(__name__)


def open_page() -> None:
    document = pn.state.curdoc
    assert document is not None
    host = current_host()
    if not is_local_request(pn.state.headers):
        host.jobs.share()
    component = PageComponent(host, identify(pn.state.cookies, pn.state.user))
    document.template = _TEMPLATE
    document.template_variables.update(address_of=address_of)
    document.on_session_destroyed(lambda context: component.connection.close())
    component.servable(title="ENOR", location=False)


@cache
def draw_first_screen(host: Host) -> Answers:
    """Draw the page that most visitors open, and keep it. They then share its frames from the start."""
    answers = Answers(Visit(host, "", "", lambda: None))
    while json.loads(answers.answer(0).text)["again"] == 0:
        pass
    return answers


class PageComponent(JSComponent):
    _esm = "export function render({model}) { window.enor.connect(model) }"

    def __init__(self, host: Host, visitor: str, **parameters: Any) -> None:
        super().__init__(height=0, margin=0, **parameters)
        self.connection = Connection(host, visitor, lambda answer: self._send_msg(answer._asdict()))

    def _handle_msg(self, data: Any) -> None:
        self.connection.receive(data)


class Connection:
    """Answers the browser's numbered messages in their order, one at a time, off the server's event loop.

    A message is of one `kind`: "ready" with the page's `url`; "act" with a control's `name` and `value`;
    "piece" of an upload; "upload" with the `files` that those pieces make up; "look"; or "closed".
    """

    def __init__(self, host: Host, visitor: str, send: Callable[[Answer], None]) -> None:
        self._host = host
        self._visitor = visitor
        self._send = send
        self._answers: Answers | None = None
        self._pieces = bytearray()
        self._handled = 0  # the number of the last message

        self._guard = threading.Lock()
        self._waiting: dict[int, Mapping[str, Any]] = {}
        self._has_news = False
        self._is_working = False
        self._is_closed = False

    def receive(self, message: Mapping[str, Any]) -> None:
        with self._guard:
            self._waiting[int(message["number"])] = message
            self._is_closed |= message["kind"] == "closed" or len(self._waiting) > _MOST_WAITING
            self._start_work()

    def notify(self) -> None:
        with self._guard:
            self._has_news = True
            self._start_work()

    def close(self) -> None:
        with self._guard:
            self._is_closed = True
            self._start_work()

    def _start_work(self) -> None:
        if not self._is_working:
            self._is_working = True
            self._host.threads.submit(self._work)

    def _work(self) -> None:
        while message := self._next_message():
            try:
                self._handle(message)
            except Exception:
                _log.exception("A page could not be answered")

    def _next_message(self) -> Mapping[str, Any] | None:
        with self._guard:
            if self._is_closed:
                self._waiting.clear()
                if self._answers is not None:
                    return {"kind": "closed"}
            elif self._handled + 1 in self._waiting:
                self._handled += 1
                return self._waiting.pop(self._handled)
            elif self._has_news:
                self._has_news = False
                return {"kind": "look"}
            self._is_working = False
            return None

    def _handle(self, message: Mapping[str, Any]) -> None:
        kind = message["kind"]
        if kind == "ready" and self._answers is None:
            url = str(message["url"])
            if not is_loopback(urlparse(url).hostname):  # a proxy may leave no sign in the request
                self._host.jobs.share()
            self._answers = Answers(Visit(self._host, self._visitor, url, self.notify))
        answers = self._answers
        if answers is None:
            return
        if kind == "closed":
            self._answers = None
            self._pieces = bytearray()
            answers.visit.close()
        elif kind == "piece":
            if len(self._pieces) < MOST_UPLOADED_BYTES:
                self._pieces += base64.b64decode(message["content"])
        else:
            if kind == "act":
                answers.act(message["name"], str(message["value"]))
            elif kind == "upload":
                answers.act(message["name"], self._take_files(message["files"]))
            self._send(answers.answer(self._handled))

    def _take_files(self, listed: list[Mapping[str, Any]]) -> list[ChosenFile]:
        files = []
        start = 0
        for each in listed:
            size = int(each["size"])
            files.append(ChosenFile(str(each["name"])[:200], size, bytes(self._pieces[start : start + size])))
            start += size
        self._pieces = bytearray()
        return files
