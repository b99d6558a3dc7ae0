"""The stock Firefox, driven by the standard WebDriver BiDi. Playwright needs a build of its own."""

import asyncio
import contextlib
import itertools
import json
import os
import re
import shutil
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from tornado.websocket import websocket_connect

_QUIET = {
    "app.normandy.enabled": False,
    "app.update.disabledForTesting": True,
    "browser.region.network.url": "",
    "datareporting.healthreport.uploadEnabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "dom.push.connection.enabled": False,
    "extensions.systemAddon.update.enabled": False,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.dns.disablePrefetch": True,
    "network.proxy.type": 0,
    "network.trr.mode": 5,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
    "toolkit.telemetry.enabled": False,
}
_TIMEOUT = 300  # seconds, as for Chromium
_EVENTS = "log.entryAdded", "browsingContext.downloadEnd", "browsingContext.load"
_KEYS = {"Enter": "\ue006", "End": "\ue010"}
_UNTIL = """new Promise((done, fail) => {
    const look = () => { try { const found = (%s); found ? done(found) : setTimeout(look, 50) } catch (e) { fail(e) } }
    look()
})"""


@contextlib.contextmanager
def launch_firefox(folder):
    """Yields its one tab. The profile and the downloads go into the folder."""
    path = shutil.which("firefox-esr") or shutil.which("firefox")
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Firefox on PATH")
    (profile := folder / "profile").mkdir()
    (profile / "user.js").write_text(
        "".join(f'user_pref("{name}", {json.dumps(value)});\n' for name, value in _QUIET.items())
    )
    command = [path, "--headless", "--no-remote", "--profile", profile, "--remote-debugging-port=0"]
    # With the variable, Firefox refuses any connection that leaves the machine.
    environment = os.environ | {"HOME": str(folder), "MOZ_DISABLE_NONLOCAL_CONNECTIONS": "1"}
    log = folder / "firefox.log"
    with log.open("w") as output:
        process = subprocess.Popen(command, env=environment, stdout=output, stderr=output)
    try:
        while not (listening := re.search(r"BiDi listening on (\S+)\n", log.read_text())):
            assert process.poll() is None, log.read_text()
            time.sleep(0.1)
        with contextlib.closing(Tab(listening[1], folder)) as tab:
            yield tab
    finally:
        process.terminate()
        process.wait()


class Tab:
    def __init__(self, address, downloads):
        self._events = {name: [] for name in _EVENTS}
        self._numbers = itertools.count()
        # The loop has a thread to itself, since Playwright's may be running in this one.
        self._thread, self._loop = ThreadPoolExecutor(1), asyncio.new_event_loop()
        self._socket = self._await(lambda: websocket_connect(address + "/session", max_message_size=10**8))
        self._call("session.new", capabilities={})
        self._call("session.subscribe", events=_EVENTS)
        allowed = {"type": "allowed", "destinationFolder": str(downloads)}
        self._call("browser.setDownloadBehavior", downloadBehavior=allowed)
        self._context = self._call("browsingContext.getTree")["contexts"][0]["context"]
        self._ask("browsingContext.setViewport", viewport={"width": 1440, "height": 900})

    def close(self):
        self._await(self._disconnect)
        self._loop.close()
        self._thread.shutdown()

    @property
    def complaints(self):
        return [event["text"] for event in self._events["log.entryAdded"] if event["level"] == "error"]

    def open(self, url):
        self._ask("browsingContext.navigate", url=url, wait="complete")

    def evaluate(self, function, *arguments):
        """Call a function of JavaScript. What goes in and out must suit JSON."""
        call = f"(async () => JSON.stringify(await ({function})(...{json.dumps(arguments)}) ?? null))()"
        return json.loads(self._evaluate(call)["value"])

    def until(self, function, *arguments):
        self._evaluate(_UNTIL % f"({function})(...{json.dumps(arguments)})")

    def find(self, selector, words=""):
        """Wait for an element with these words in it."""
        everything = f"[...document.querySelectorAll({json.dumps(selector)})]"
        found = self._evaluate(
            _UNTIL % f"{everything}.find(each => each.textContent.includes({json.dumps(words)}))"
        )
        return {"sharedId": found["sharedId"]}

    def click(self, selector, words=""):
        element = self.find(selector, words)
        self._use(element, 'scrollIntoView({block: "center"})')
        move = {"type": "pointerMove", "x": 0, "y": 0, "origin": {"type": "element", "element": element}}
        self._perform(
            "pointer", move, *({"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp"))
        )

    def press(self, selector, *keys):
        self._use(self.find(selector), "focus()")
        self._perform(
            "key",
            *({"type": kind, "value": _KEYS.get(key, key)} for key in keys for kind in ("keyDown", "keyUp")),
        )

    def upload(self, selector, *paths):
        self._ask("input.setFiles", element=self.find(selector), files=[str(path) for path in paths])

    def download(self, selector, words=""):
        """Click, and return the path of the file that is then saved."""
        end = self.click_for("browsingContext.downloadEnd", selector, words)
        assert end["status"] == "complete", end
        return Path(end["filepath"])

    def click_for(self, event, selector, words=""):
        """Click, and wait for an event that follows."""
        earlier = len(self._events[event])
        self.click(selector, words)
        while len(self._events[event]) == earlier:
            self._receive()
        return self._events[event][earlier]

    def _use(self, element, method):
        self._script("script.callFunction", functionDeclaration=f"it => it.{method}", arguments=[element])

    def _perform(self, kind, *actions):
        self._ask("input.performActions", actions=[{"type": kind, "id": kind, "actions": actions}])

    def _evaluate(self, expression):
        return self._script("script.evaluate", expression=expression)

    def _script(self, method, **parameters):
        answer = self._call(method, target={"context": self._context}, awaitPromise=True, **parameters)
        assert answer["type"] == "success", answer["exceptionDetails"]["text"]
        return answer["result"]

    def _ask(self, method, **parameters):
        return self._call(method, context=self._context, **parameters)

    def _call(self, method, **parameters):
        command = {"id": next(self._numbers), "method": method, "params": parameters}
        self._await(lambda: self._socket.write_message(json.dumps(command)))
        while (answer := self._receive()).get("id") != command["id"]:
            pass
        assert answer["type"] == "success", (command, answer)
        return answer["result"]

    def _receive(self):
        message = json.loads(self._await(self._socket.read_message))
        if message["type"] == "event":
            self._events[message["method"]].append(message["params"])
        return message

    async def _disconnect(self):
        self._socket.close()
        while await self._socket.read_message() is not None:
            pass

    def _await(self, begin):
        async def wait():
            return await asyncio.wait_for(begin(), _TIMEOUT)

        return self._thread.submit(self._loop.run_until_complete, wait()).result()
