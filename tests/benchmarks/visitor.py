"""A visitor without a browser, speaking the page's protocol: sixty Chromiums would measure themselves."""

import asyncio
import base64
import json
import re
import time

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

_TIMEOUT = 120


class Visitor:
    def __init__(self):
        self.shown = {}
        self.statuses = []
        self.problems = []
        self._sent = self._handled = 0
        self._answered = asyncio.Event()
        self._next_look = None

    async def open(self, url):
        """Fetch the page and its scripts as an empty cache would, and return once its plots have come."""
        client = AsyncHTTPClient(max_clients=100)
        page = (await client.fetch(url, request_timeout=_TIMEOUT)).body.decode()
        root = url.partition("enor_app")[0]
        compressed = {"headers": {"Accept-Encoding": "gzip"}, "decompress_response": False}
        for path in re.findall(r'(?:src|href)="\.?/?(static/[^"]+)"', page):
            await client.fetch(root + path, request_timeout=_TIMEOUT, **compressed)
        address = url.partition("?")[0].replace("http", "ws", 1) + "/ws"
        self._socket = await websocket_connect(
            HTTPRequest(address, request_timeout=_TIMEOUT, connect_timeout=_TIMEOUT),
            subprotocols=["bokeh", re.search(r'"token":"([^"]+)"', page)[1]],
            max_message_size=10**8,
        )
        await self._socket.read_message()  # the acknowledgement
        self._write("PULL-DOC-REQ", {})
        while '"roots"' not in (text := str(await self._socket.read_message())):
            assert text != "None", "the server closed the connection"
        self._component = json.loads(text)["doc"]["roots"][0]["id"]
        self._listening = asyncio.create_task(self._listen())
        self._send(kind="ready", url=url)
        await self.until(lambda: "cards" in self.shown)
        return self

    def close(self, says_so=True):
        if self._next_look:
            self._next_look.cancel()
        if says_so:
            self._send(kind="closed")
        self._socket.close()

    async def use(self, name, value=""):
        """Use a control, and return the seconds until the answer."""
        assert f'data-action="{name}"' in "".join(map(str, self.shown.values())), name
        began = time.perf_counter()
        number = self._send(kind="act", name=name, value=str(value))
        await self.until(lambda: self._handled >= number)
        return time.perf_counter() - began

    async def upload(self, name, file_name, content):
        self._send(kind="piece", content=base64.b64encode(content).decode())
        listed = {"type": "map", "entries": [["name", file_name], ["size", len(content)]]}
        number = self._send(kind="upload", name=name, files=[listed])
        await self.until(lambda: self._handled >= number)

    async def until(self, condition):
        while not condition():
            self._answered.clear()
            await asyncio.wait_for(self._answered.wait(), _TIMEOUT)

    def _send(self, **message):
        self._sent += 1
        data = {"type": "map", "entries": list((message | {"number": self._sent}).items())}
        values = {"type": "map", "entries": [["model", {"id": self._component}], ["data", data]]}
        event = {"type": "event", "name": "data_event", "values": values}
        self._write(
            "PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]}
        )
        return self._sent

    def _write(self, kind, content):
        for frame in ({"msgid": str(time.monotonic_ns()), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(frame))

    async def _listen(self):
        while (text := await self._socket.read_message()) is not None:
            if isinstance(text, str) and '"MessageSent"' in text:
                for event in json.loads(text)["events"]:
                    data = dict(event["msg_data"]["values"]["entries"])["data"]
                    self._take(json.loads(dict(data["entries"])["text"]))
            elif isinstance(text, str) and re.search('"msgtype": ?"ERROR"', text):
                self.problems.append(text)

    def _take(self, answer):
        changes = answer["changes"]
        self.shown |= changes
        self._handled = max(self._handled, answer["handled"])
        self.statuses += [
            re.sub("<[^>]*>", "", each)
            for each in re.findall('role="status"[^>]*><b>(.*?)</b>', changes.get("verdicts", ""))
        ]
        self.problems += re.findall('role="alert".{0,200}', "".join(map(str, changes.values())))
        if self._next_look:
            self._next_look.cancel()
        if answer["again"] is not None:
            loop = asyncio.get_running_loop()
            self._next_look = loop.call_later(answer["again"], lambda: self._send(kind="look"))
        self._answered.set()
