"""The login of `--basic-auth`: a form that keeps the visitor's link, and a secret that outlasts a restart."""

import hmac
import logging
import os
import secrets
import string
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode

import jinja2
import panel as pn
from bokeh.server.tornado import BokehTornado
from panel.auth import BasicLoginHandler
from panel.io.resources import BASIC_LOGIN_TEMPLATE, CDN_DIST

from enor_app.reporting.markup import asset

SECRET_FILE = ".cookie-secret"
_SECRET_BYTES = 32
_TEMPLATE = jinja2.Template(asset("templates/login.html"), autoescape=True)
_log = logging.getLogger(__name__)


def has_login(application: BokehTornado) -> bool:
    return bool(application.auth_provider.get_user or application.auth_provider.get_user_async)


def login_routes(application: BokehTornado) -> list[tuple[Any, ...]]:
    provider = application.auth_provider
    return [(provider.login_url, _Login)] if provider.login_handler is BasicLoginHandler else []


def keep_logins(application: BokehTornado, runs: Path) -> None:
    """Give a login the secret that signs its cookies, unless the host has. A new password ends all logins."""
    if has_login(application) and not application.settings.get("cookie_secret"):
        secret = hmac.new(_stored_secret(runs / SECRET_FILE), _passwords(), "sha256").hexdigest()
        application.settings["cookie_secret"] = secret
        pn.config.cookie_secret = secret  # type: ignore[misc]


def _passwords() -> bytes:
    given = pn.config.basic_auth or ""
    try:
        return Path(given).read_bytes()  # a file with each name's own password
    except OSError:
        return os.fsencode(given)


def _stored_secret(path: Path) -> bytes:
    secret = secrets.token_bytes(_SECRET_BYTES)
    try:
        if path.exists() and len(stored := path.read_bytes()) == _SECRET_BYTES:
            return stored
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch(mode=0o600)
        path.write_bytes(secret)
    except OSError as error:
        _log.warning("Visitors must log in again after a restart: %s: %s.", path, error.strerror)
    return secret


class _Login(BasicLoginHandler):
    """Panel's keeps the link in a cookie, which all tabs share, a long link overflows and a wrong password resets.

    Here the link stays in the form's own address.
    """

    def get(self) -> None:
        if self.application.auth_provider.get_user(self) not in (None, "guest") and self._link():  # type: ignore[attr-defined]
            self._follow_link()  # the visitor has logged in since, in another tab
        else:
            self._show_form()

    def post(self) -> None:
        name = self.get_body_argument("username", "")
        if not name:
            self._show_form(name, "Type a name too.")
        elif self._validate(name, self.get_body_argument("password", "")):
            self.set_current_user(name)
            self._follow_link()
        else:
            self._show_form(name, "That password is wrong for that name. Try again.")

    def _link(self) -> str:
        return self.get_query_argument("next", "")

    def _follow_link(self) -> None:
        """Go there by a relative address, which cannot leave this server and suits any proxy."""
        prefix = self.application.prefix  # type: ignore[attr-defined]
        up = "../" * (self.request.path.removeprefix(prefix).count("/") - 1)
        link = self._link().removeprefix(prefix).lstrip("/")
        self.redirect(f"./{up}{quote(link, safe=string.punctuation)}", status=303)

    def _show_form(self, name: str = "", problem: str = "") -> None:
        own_address = f"/{self.request.path.rpartition('/')[2]}?{urlencode({'next': self._link()})}"
        is_the_hosts = self._login_template is not BASIC_LOGIN_TEMPLATE  # from --basic-login-template
        self.write(
            (self._login_template if is_the_hosts else _TEMPLATE).render(
                login_endpoint=own_address,
                errormessage=problem,
                PANEL_CDN=CDN_DIST,
                name=name if not is_the_hosts else "",
                xsrf=self.xsrf_form_html() if self.settings.get("xsrf_cookies") else "",
            )
        )
