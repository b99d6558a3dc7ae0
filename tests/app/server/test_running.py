"""What is added to a real Bokeh server. Its app only notes who has come."""

import asyncio
import contextlib
import html
import re
import stat
import threading
import urllib.error
import urllib.request
from http.client import HTTPConnection
from http.cookiejar import CookieJar
from urllib.parse import urlencode, urljoin

import panel as pn
import pytest
from bokeh.server.auth_provider import AuthModule
from bokeh.server.server import BaseServer, Server
from bokeh.server.tornado import BokehTornado
from bokeh.server.views.ws import WSHandler
from panel.auth import BasicAuthProvider

from enor_app.server import running
from enor_app.server.login import SECRET_FILE
from enor_app.server.options import ServerOptions
from enor_app.server.origins import is_local_request
from enor_app.server.visitors import identify

LINK = "/enor_app?tab=Learn&bar.layers=1,2%3B3&lesson=%C3%A9+%26"


@pytest.fixture
def visitors():
    return []


@pytest.fixture
def serve(monkeypatch, tmp_path, visitors):
    """Starts servers, as `panel serve` would, and returns the address of each. A second stands for a restart."""
    monkeypatch.setenv("ENOR_RUNS", str(tmp_path))
    monkeypatch.setattr(running, "_are_private", [])
    for owner, name in ((BaseServer, "__init__"), (WSHandler, "check_origin")):
        monkeypatch.setattr(owner, name, getattr(owner, name))  # to have it back afterwards
    running.prepare_server()
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever)
    thread.start()
    servers = []

    def app(document):
        visitors.append(identify(document.session_context.request.cookies, None))

    async def build(options):
        servers.append(Server({"/enor_app": app}, address="127.0.0.1", port=0, **options))
        return f"http://127.0.0.1:{servers[-1].port}{servers[-1].prefix}"

    def serve(password=None, template=None, **options):
        if password:
            pn.config.basic_auth = password
            options["auth_provider"] = BasicAuthProvider(login_template=template)
        return asyncio.run_coroutine_threadsafe(build(options), loop).result()

    yield serve
    for server in servers:
        loop.call_soon_threadsafe(server.unlisten)
    asyncio.run_coroutine_threadsafe(asyncio.sleep(0.05), loop).result()
    loop.call_soon_threadsafe(loop.stop)
    thread.join()
    loop.close()
    pn.config.basic_auth = pn.config.cookie_secret = None


class Client:
    def __init__(self):
        self._opener = urllib.request.build_opener(urllib.request.HTTPCookieProcessor(CookieJar()))

    def open(self, url, data=None):
        with self._opener.open(url, data) as answer:
            self.url, self.headers, self.text = answer.url, answer.headers, answer.read().decode()
        return self

    def log_in(self, name, password):
        action = html.unescape(re.search('action="(.*?)"', self.text)[1])
        hidden = dict(re.findall('type="hidden" name="(.*?)" value="(.*?)"', self.text))
        fields = hidden | {"username": name, "password": password}
        return self.open(urljoin(self.url, action), urlencode(fields).encode())


@pytest.mark.parametrize(
    ("address", "origins", "environment", "is_private"),
    [
        ("127.0.0.1", ["localhost:5006"], {}, True),
        ("::1", ["LocalHost:5006", "127.0.0.1:80"], {}, True),
        (None, ["localhost:5006"], {"BOKEH_ADDRESS": "127.0.0.1"}, False),  # which Bokeh does not read
        ("0.0.0.0", ["localhost:5006"], {}, False),
        ("127.0.0.1", ["localhost:5006", "class.example:80"], {}, False),
        ("127.0.0.1", ["*"], {}, False),
        ("127.0.0.1", ["localhost:5006"], {"BOKEH_ALLOW_WS_ORIGIN": "class.example"}, False),
    ],
)
def test_only_a_server_that_no_one_else_can_reach_is_private(
    monkeypatch, address, origins, environment, is_private
):
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    application = BokehTornado({}, extra_websocket_origins=origins)
    assert running.is_private(address, application, expects_a_proxy=False) == is_private


@pytest.mark.parametrize("sign", ["none", "password", "module", "proxy"])
def test_the_running_server_is_asked_and_until_then_it_is_shared(serve, tmp_path, sign):
    (tmp_path / "auth.py").write_text("login_url = '/login'\ndef get_user(handler): return 'ann'")
    options = {
        "password": {"password": "word"},
        "module": {"auth_provider": AuthModule(tmp_path / "auth.py")},
        "proxy": {"use_xheaders": True},
    }
    assert not running.is_known_to_be_private()
    assert ServerOptions.current({}).shared
    serve(**options.get(sign, {}))
    assert running.is_known_to_be_private() == (sign == "none")


@pytest.mark.parametrize(
    ("headers", "is_local"),
    [
        ({"Host": "LocalHost:5006"}, True),
        ({"Host": "[::1]:5006"}, True),
        ({"Host": "127.0.0.1"}, True),
        ({"Host": "class.example"}, False),
        ({"Host": "127.0.0.1:5006", "X-Forwarded-For": "192.0.2.7"}, False),
        ({}, False),
    ],
)
def test_a_request_through_a_proxy_is_not_local(headers, is_local):
    assert is_local_request(headers) == is_local


@pytest.mark.parametrize("is_a_variable", [False, True])
def test_an_origin_may_be_typed_with_capitals(serve, monkeypatch, is_a_variable):
    if is_a_variable:
        monkeypatch.setenv("BOKEH_ALLOW_WS_ORIGIN", "Lecturer-Laptop:5006")
    root = serve(allow_websocket_origin=[] if is_a_variable else ["Lecturer-Laptop:5006"])
    token = re.search('"token":"(.*?)"', Client().open(root + "/enor_app").text)[1]

    def status_for(origin):
        headers = {
            "Origin": origin,
            "Connection": "Upgrade",
            "Upgrade": "websocket",
            "Sec-WebSocket-Key": "A" * 22 + "==",
            "Sec-WebSocket-Version": "13",
            "Sec-WebSocket-Protocol": f"bokeh, {token}",
        }
        with contextlib.closing(HTTPConnection(root.removeprefix("http://"))) as connection:
            connection.request("GET", "/enor_app/ws", headers=headers)
            with connection.getresponse() as answer:
                return answer.status

    assert status_for("http://lecturer-laptop:5006") == 101
    for other in ("http://lecturer-laptop:5007", "http://another-laptop:5006", "http://localhost:1"):
        assert status_for(other) == 403


def test_the_server_sets_the_visitors_cookie_with_each_page_and_with_no_script(serve, visitors):
    root, ann = serve(), Client()
    for client in (ann, ann, Client()):
        assert "Max-Age=31536000" in client.open(root + "/enor_app").headers["Set-Cookie"]
    assert visitors[0] == visitors[1] != visitors[2]
    assert "Set-Cookie" not in Client().open(root + "/static/enor/page.js?v=1").headers


def test_a_visitor_is_their_cookie_and_login():
    cookies = {"enor_visitor": "0123456789abcdef" * 2}
    visitor = identify(cookies, None)
    assert visitor == "0e43346138f44311ed73562ad4d97d1a"  # as in the labels of stored runs
    assert visitor not in {
        identify({}, None),
        identify(cookies, "ann"),
        identify({"enor_visitor": visitor}, None),
    }


@pytest.mark.parametrize("options", [{}, {"prefix": "/a/lab", "xsrf_cookies": True}])
def test_each_tab_keeps_its_link_through_mistakes(serve, options):
    root = serve("word", **options)
    client = Client()
    other_tab = client.open(root + "/enor_app?tab=Fit").url
    client.open(root + LINK)
    assert "password is wrong" in client.log_in("<b>ann", "wrod").text
    assert 'value="&lt;b&gt;ann"' in client.text
    assert "Type a name" in client.log_in("", "word").text
    assert client.log_in("ann", "word").url == root + LINK
    assert client.open(other_tab).url == root + "/enor_app?tab=Fit"


def test_the_hosts_own_form_keeps_the_link_too(serve, tmp_path):
    (tmp_path / "form.html").write_text('Ours {{errormessage}} <form action=".{{ login_endpoint }}">')
    root = serve("word", template=tmp_path / "form.html")
    client = Client().open(root + LINK).log_in("ann", "wrod")
    assert client.text.startswith("Ours That password is wrong")
    assert client.log_in("ann", "word").url == root + LINK


@pytest.mark.parametrize("path", ["", "/", "/enor_app/", "/login"])
def test_every_way_in_leads_to_the_page(serve, path):
    root = serve("word", prefix="/a/lab")
    assert Client().open(root + path).log_in("ann", "word").url == root + "/enor_app"


@pytest.mark.parametrize("link", ["//127.0.0.1:{}/enor_app", "http://127.0.0.1:{}/enor_app", "/\r\nA: {}"])
def test_a_login_never_leads_to_another_server(serve, link):
    other, root = serve(), serve("word")
    client = Client().open(f"{root}/login?" + urlencode({"next": link.format(other.rpartition(":")[2])}))
    with pytest.raises(urllib.error.HTTPError, match="404") as refusal:
        client.log_in("ann", "word")
    with refusal.value as answer:
        assert answer.url.startswith(root + "/")


def test_a_login_outlasts_a_restart_but_not_its_password(serve, tmp_path):
    client = Client().open(serve("monday") + LINK).log_in("ann", "monday")
    assert stat.S_IMODE((tmp_path / SECRET_FILE).stat().st_mode) == 0o600
    assert client.open(serve("monday") + LINK).url.endswith(LINK)
    assert "/login?" in client.open(serve("tuesday") + LINK).url
    assert "/login?" in client.open(serve("monday", cookie_secret="the host's own") + LINK).url


def test_a_secret_that_cannot_be_stored_still_lets_visitors_in(serve, tmp_path, caplog):
    (tmp_path / SECRET_FILE).mkdir()
    assert Client().open(serve("word") + LINK).log_in("ann", "word").url.endswith(LINK)
    assert "log in again after a restart" in caplog.text
