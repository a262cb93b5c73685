"""Whom the explorer answers, and how it refuses to start."""

import http.client
import socket
import sys
from urllib.parse import urlsplit

import browser
import pytest

pytest.importorskip("bokeh")
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


def test_it_answers_only_its_own_page(monkeypatch):
    monkeypatch.setenv("BOKEH_RESOURCES", "cdn")
    monkeypatch.setenv("BOKEH_ALLOW_WS_ORIGIN", "*")
    with browser.explorer("unfished") as address:
        own = urlsplit(address)
        assert own.hostname == "127.0.0.1"

        def get(path, headers):
            connection = http.client.HTTPConnection(own.netloc, timeout=browser.PATIENCE)
            connection.request("GET", path, headers=headers)
            return connection.getresponse()

        page = get("/", {"Host": f"localhost:{own.port}"})
        assert page.status == 200 and b"https://" not in page.read()
        assert "default-src 'self'" in page.headers["Content-Security-Policy"]
        for path, headers in [
            ("/", {"Host": f"other.example:{own.port}"}),
            ("/", {"Origin": "http://other.example"}),
            ("/autoload.js", {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "script"}),
            ("/ws", UPGRADE | {"Origin": "http://other.example"}),
            ("/ws", UPGRADE | {"Origin": "http://127.0.0.1"}),
            ("/ws", UPGRADE | {"Origin": "null"}),
        ]:
            assert get(path, headers).status == 403, headers
        assert get("/download/unknown.toml", {}).status == 404


def test_a_port_in_use_is_refused(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = cli("explore", "fished", "--port", taken.getsockname()[1], "--no-browser")
    assert outcome.code == 2 and "Choose another" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fished", "--slider", "physiology.bet"], 'Did you mean "beta"'),
        (["fished", "--slider", "grid.scheme"], "not a number"),
        (["fished", "--slider", "forcing.q10_intake"], "Give a range"),
        (["fished", "--slider", "physiology.f0=0.9:0.3"], "KEY=LOW:HIGH"),
        (["fished", "--observed", "absent.csv"], "absent.csv"),
        (["managed"], "harvest rule"),
    ],
)
def test_bad_input_is_refused_before_it_listens(cli, arguments, message):
    outcome = cli("explore", *arguments, "--no-browser")
    assert (outcome.code, outcome.out) == (2, "") and message in outcome.err


def test_without_bokeh_it_names_the_extra(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "bokeh", None)
    outcome = cli("explore", "fished")
    assert outcome.code == 2 and 'pip install "traitcomm[explore]"' in outcome.err
