"""Who a visitor is: a cookie, and the login if there is one."""

import hashlib
import re
import secrets
from collections.abc import Mapping
from http.cookies import SimpleCookie

from tornado.httputil import HTTPHeaders, HTTPServerRequest
from tornado.web import OutputTransform

_COOKIE = "enor_visitor"
_YEAR = 365 * 86400


def identify(cookies: Mapping[str, str], login: str | None) -> str:
    """Return the visitor's name in the job manager.

    A login alone would not do: with one password for a room, anyone may type any name.
    """
    secret = _valid_or_new(cookies.get(_COOKIE, ""))
    return hashlib.sha256(f"{secret}:{login or ''}".encode()).hexdigest()[:32]


class VisitorCookie(OutputTransform):
    """Sets the cookie with every page. Safari would delete one that a script had set after a week."""

    def __init__(self, request: HTTPServerRequest) -> None:
        sent = request.cookies.get(_COOKIE)
        secret = _valid_or_new(sent.value if sent else "")
        request.cookies.update(SimpleCookie({_COOKIE: secret}))  # so that a first visit has it too
        self._cookie = f"{_COOKIE}={secret}; Path=/; Max-Age={_YEAR}; SameSite=Lax; HttpOnly"

    def transform_first_chunk(
        self, status_code: int, headers: HTTPHeaders, chunk: bytes, finishing: bool
    ) -> tuple[int, HTTPHeaders, bytes]:
        # Never with what a proxy may keep, and then hand to another visitor.
        if status_code == 200 and headers.get("Content-Type", "").startswith("text/html"):
            headers.add("Set-Cookie", self._cookie)
            headers["Cache-Control"] = "no-store"
        return status_code, headers, chunk


def _valid_or_new(secret: str) -> str:
    return secret if re.fullmatch(r"[0-9a-f]{32}", secret) else secrets.token_hex(16)
