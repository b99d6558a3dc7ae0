"""A visitor without a browser, speaking Bokeh's protocol: thirty Chromiums would measure themselves."""

import asyncio
import json
import re
import time

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect


class Visitor:
    async def open(self, url):
        page = (await AsyncHTTPClient(max_clients=100).fetch(url, request_timeout=900)).body.decode()
        token = re.search(r'"token":"([^"]+)"', page)[1]
        address = url.partition("?")[0].replace("http", "ws", 1) + "/ws"
        self._socket = await websocket_connect(
            HTTPRequest(address, request_timeout=120, connect_timeout=120),
            subprotocols=["bokeh", token],
            max_message_size=10**8,
        )
        await self._socket.read_message()  # the acknowledgement
        self._send("PULL-DOC-REQ", {})
        while '"roots"' not in (text := str(await self._socket.read_message())):
            assert text != "None", "the server closed the connection"
        self._models = list(_objects(json.loads(text)))
        self.statuses, self.problems, self._awaited, self.has_ended = [], [], None, False
        self._listening = asyncio.create_task(self._listen())
        self._event("document_ready", [])
        return self

    def close(self):
        self._socket.close()

    def press(self, label):
        details = [["model", {"id": self._widget(label)["id"]}], ["node", "click"], ["data", {"type": "map"}]]
        self._event("dom_event", details)

    async def enter(self, label, text, answer):
        """The seconds until a change that holds the text `answer` comes back."""
        self._awaited, began = (answer, asyncio.Event()), time.perf_counter()
        model = {"id": self._widget(label)["attributes"]["data"]["id"]}
        self._change(model, "value", text)
        await asyncio.wait_for(self._awaited[1].wait(), 60)
        return time.perf_counter() - began

    def has_plot(self, name):
        return any(model["attributes"].get("name") == name for model in self._models)

    def last_source_of(self, plot):
        figure = next(model for model in self._models[::-1] if model["attributes"].get("name") == plot)
        return '"{}"'.format(figure["attributes"]["renderers"][-1]["attributes"]["data_source"]["id"])

    def _widget(self, label):
        return next(
            model
            for model in self._models
            if isinstance(data := model["attributes"].get("data"), dict)
            and data.get("attributes", {}).get("label") == label
        )

    def _change(self, model, attribute, value):
        change = {"kind": "ModelChanged", "model": model, "attr": attribute, "new": value}
        self._send("PATCH-DOC", {"events": [change]})

    def _event(self, name, details):
        event = {"type": "event", "name": name, "values": {"type": "map", "entries": details}}
        self._send(
            "PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]}
        )

    def _send(self, kind, content):
        for frame in ({"msgid": str(time.monotonic_ns()), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(frame))

    async def _listen(self):
        while (text := await self._socket.read_message()) is not None:
            if isinstance(text, str):
                for frame in re.finditer(r'"model": ?({[^}]*}), ?"attr": ?"sent", ?"new": ?(\d+)', text):
                    self._change(json.loads(frame[1]), "seen", int(frame[2]))
                if '"name":"Figure"' in text:
                    self._models += _objects(json.loads(text))
                self.statuses += re.findall(r"words \w+&quot;&gt;&lt;b&gt;([^&]+)", text)
                self.has_ended |= "has ended" in text or "Took" in text
                self.problems += re.findall(r'role=\\"alert\\".{0,200}|"msgtype": ?"ERROR"', text)
                if self._awaited and self._awaited[0] in text:
                    self._awaited[1].set()


def _objects(tree):
    if isinstance(tree, dict) and "attributes" in tree:
        yield tree
    for child in tree.values() if isinstance(tree, dict) else tree if isinstance(tree, list) else ():
        yield from _objects(child)
