"""The page's files, and what keeps other web sites out."""

import socket

import pytest

from graingraph.web import site
from tests.web.peers import UPGRADE, read_answer

REQUESTS = [
    ("GET", "/server", {}),
    ("GET", "/ui/tables.json", {}),
    ("GET", "/", UPGRADE),
    ("POST", "/ui/upload?name=guarded.wav", {"Content-Length": 1}),
]


def statuses(visitor, headers):
    found = []
    for method, target, own in REQUESTS:
        answer = visitor.ask(target, own | headers, method, b"x" * own.get("Content-Length", 0))
        assert not any(name.lower().startswith("access-control") for name in answer.headers)
        found.append(answer.status)
    return found


@pytest.mark.parametrize(
    "name", ["127.0.0.1", "LocalHost", "[::1]", "192.0.2.7", f"{socket.gethostname().split('.')[0]}.local."]
)
def test_the_servers_own_page_is_served_under_its_addresses_and_names(visitor, daemon, name):
    host = f"{name}:{daemon.port}"
    headers = {"Host": host, "Origin": f"http://{host}", "Sec-Fetch-Site": "same-origin"}
    assert statuses(visitor, headers) == [200, 200, 101, 200]


@pytest.mark.parametrize(
    "name",
    ["site.example", "127.0.0.1.site.example", "localhost.site.example", "not-this-one.local", "[site]"],
)
def test_another_name_for_this_machine_is_refused(visitor, daemon, name):
    host = f"{name}:{daemon.port}"
    assert statuses(visitor, {"Host": host, "Origin": f"http://{host}"}) == [403] * 4


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://site.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "script"},
        {"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": "iframe"},
    ],
    ids=str,
)
def test_another_sites_page_is_refused(visitor, headers):
    assert statuses(visitor, headers) == [403] * 4


def test_a_browser_is_led_to_the_page_even_by_a_link_and_a_controller_is_not(visitor, daemon):
    link = {"Accept": "text/html,*/*", "Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}
    for answer in (visitor.ask("/", link), visitor.ask("/?HTML"), visitor.ask("/ui")):
        assert (answer.status, answer.headers["Location"]) == (302, "/ui/")
    assert visitor.ask("/?HOST_INFO", link).json["OSC_PORT"] == daemon.port
    assert visitor.ask("/", {"Accept": "*/*"}).json["FULL_PATH"] == "/"
    assert f"http://127.0.0.1:{daemon.port}/ui/" in daemon.log


def test_each_of_the_pages_files_comes_with_its_type_and_may_not_be_framed(visitor):
    types = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
    for path in (path for path in site.STATIC.rglob("*.*") if not path.name.startswith(".")):
        answer = visitor.ask(f"/ui/{path.relative_to(site.STATIC).as_posix()}")
        assert answer.body == path.read_bytes()
        assert answer.headers["Content-Type"].startswith(types.get(path.suffix, ""))
    page = visitor.ask("/ui/")
    assert page.body == (site.STATIC / "index.html").read_bytes()
    policy = page.headers["Content-Security-Policy"]
    assert {"default-src 'none'", "script-src 'self'", "frame-ancestors 'none'"} <= set(policy.split("; "))
    assert page.headers["X-Content-Type-Options"] == "nosniff"


def test_no_other_file_is_served(visitor, tmp_path):
    (tmp_path / "private.js").write_text("private")
    outside = f"{'../' * 20}{tmp_path.relative_to(tmp_path.anchor).as_posix()}/private.js"
    for name in (outside, outside.replace("/", "%2f"), outside.replace("..", "%2e%2e"), "../site.py", "%00"):
        assert visitor.ask(f"/ui/{name}").status == 404
    assert visitor.ask(f"/ui/{(tmp_path / 'private.js').as_posix()}").status == 404


@pytest.mark.parametrize(
    ("method", "target"), [("OPTIONS", "/ui/upload"), ("GET", "/ui/upload"), ("POST", "/")]
)
def test_a_wrong_method_is_refused(visitor, method, target):
    assert visitor.ask(target, method=method).status == 405


def test_what_is_not_http_is_refused_without_a_traceback(visitor, daemon):
    before = daemon.log
    connection = visitor.connect()
    connection.sendall(b"/server/status\0\0,\0\0\0\r\n\r\n")
    assert read_answer(connection).status == 400
    assert visitor.ask("/", UPGRADE | {"Sec-WebSocket-Key": "?"}).status == 400
    assert "Traceback" not in daemon.log.removeprefix(before)
