"""A page without a browser: it reads the server's answers, and uses the controls that they hold."""

import html
import json
import re
import threading
from html.parser import HTMLParser

import numpy as np

from enor_app.session.visit import Visit
from enor_app.views.answers import Answers
from enor_app.views.controls import ChosenFile

REGIONS = ("navigation", "sidebar", "verdicts", "next-steps", "notes", "content", "lesson")


def words_of(markup):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", re.sub("</?span[^>]*>", "", markup))).split())


class _Controls(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.found = {}
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        if "data-action" in attributes:
            self._last = self.found.setdefault(attributes["data-action"], attributes)
        elif tag == "option" and "selected" in attributes:
            self._last["value"] = attributes["value"]


class OpenPage:
    def __init__(self, host, query="", visitor="someone"):
        self._news = threading.Event()
        self.visit = Visit(
            host, visitor, f"http://localhost/enor_app?{query.removeprefix('?')}", self._news.set
        )
        self._answers = Answers(self.visit)
        self.shown = {}
        self._parts = {}
        self.look()

    @property
    def settings(self):
        """What Run would sample."""
        return self.visit.form.settings

    @property
    def address(self):
        return self.shown["address"]

    @property
    def controls(self):
        return _Controls("".join(self.shown[region] for region in REGIONS)).found

    @property
    def problems(self):
        markup = "".join(self.shown[region] for region in REGIONS)
        return [words_of(text) for text in re.findall(r'<p role="alert".*?</p>', markup, re.S)]

    def text(self, region):
        return words_of(self.shown[region])

    def value(self, name):
        return self.controls[name]["value"]

    def is_enabled(self, name):
        return "disabled" not in self.controls[name]

    def look(self):
        self._news.clear()
        answer = self._answers.answer(0)
        message = json.loads(answer.text)
        start = 0
        for name, size in message["parts"]:
            self._parts[name] = answer.data[start : start + size]
            start += size
        for name in message["unused"]:
            del self._parts[name]
        self.shown |= message["changes"]
        self.file = message["file"], answer.data[start:]
        self._again = message["again"]
        return self

    def use(self, name, value=""):
        """Press a button, or enter a value."""
        assert self.is_enabled(name), name
        return self.send(name, str(value))

    def send(self, name, value):
        self._answers.act(name, value)
        return self.look()

    def upload(self, name, *files):
        return self.send(name, [ChosenFile(own, len(content), content) for own, content in files])

    def until(self, condition):
        """Look again only when a browser would: when there is news, or when the last answer said so."""
        while not condition():
            assert self._news.wait(120 if self._again is None else self._again) or self._again is not None
            self.look()
        return self

    def until_verdict(self, words):
        return self.until(lambda: words in self.text("verdicts"))

    def frame(self, name):
        return json.loads(self._parts[name])

    def card(self, name):
        return self.frame(self.shown["cards"][name]["frame"])

    def band(self, frame_name):
        """Return the columns of a frame's 95% band."""
        frame = self.frame(frame_name)
        layers = self.frame(frame["description"])[0]["layers"]
        (place,) = (i for i, layer in enumerate(layers) if layer["role"] == "band")
        return {
            name: np.frombuffer(self._parts[part], "<f4") for name, part in frame["columns"][0][place].items()
        }

    def close(self):
        self.visit.close()
