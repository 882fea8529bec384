"""The tree, as python-oscquery and plain HTTP see it."""

import socket

import pytest
from pythonoscquery.osc_query_client import OSCQueryClient
from zeroconf import ServiceInfo

from graingraph.control.addresses import NOUNS
from graingraph.voices import KINDS
from tests.web.peers import frame


@pytest.fixture
def independent(daemon, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    kind = "_oscjson._tcp.local."
    return OSCQueryClient(
        ServiceInfo(kind, f"x.{kind}", daemon.port, addresses=[socket.inet_aton("127.0.0.1")])
    )


def methods(node):
    for child in node.get("CONTENTS", {}).values():
        yield from methods(child) if "CONTENTS" in child else [child]


def test_an_independent_client_reads_the_whole_tree_and_the_live_values(playing, independent, daemon):
    playing.send("/voice/v/set", "gain", 0.25, "quantize", 1)
    playing.send("/server/gain", 1.5)
    playing.sync()
    root = independent.query_node("/")
    assert root.find_subnode("/voice/v/gain").value == [0.25]
    assert root.find_subnode("/voice/v/quantize").type == [int]
    assert root.find_subnode("/server/gain").value == [1.5]
    assert root.find_subnode("/buffer/b/load").access.value == 2
    assert independent.query_node("/voice/v/source").value == ["b"]
    assert independent.query_node("/voice/w") is None
    host = independent.get_host_info()
    assert (host.osc_port, host.osc_transport, host.extensions["LISTEN"]) == (daemon.port, "UDP", True)


def test_a_parameter_has_its_type_range_unit_and_description(playing, visitor):
    contents = visitor.ask("/voice/v").json["CONTENTS"]
    assert contents["fade"] == {
        "FULL_PATH": "/voice/v/fade",
        "DESCRIPTION": "Time to start, stop, be freed or change source",
        "TAGS": ["parameter"],
        "ACCESS": 3,
        "TYPE": "f",
        "VALUE": [0.02],
        "RANGE": [{"MIN": 0.002, "MAX": 60}],
        "UNIT": ["time.second"],
        "CLIPMODE": ["both"],
    }
    assert contents["source"]["RANGE"] == [{"VALS": ["b"]}]
    assert (contents["query"]["TYPE"], contents["query"]["VALUE"]) == ("ff", [0, 1])
    assert (contents["loop"]["TYPE"], contents["loop"]["ACCESS"]) == ("fff", 1)
    assert "touch" not in contents


def test_every_kind_shows_what_get_answers_and_takes_its_own_values_back(playing, visitor):
    playing.request("/map/m/new", "b")
    sources = {"buffer": "b", "map": "m"}
    for name, kind in KINDS.items():
        if kind.source_noun in sources and not kind.needs_structure({}):
            playing.request(f"/voice/{name}/new", name, sources[kind.source_noun])
    playing.send("/voice/explorer/region", 0, 0, 1, 0, 0.5, 1)
    playing.sync()
    nodes = {node["FULL_PATH"]: node for node in methods(visitor.ask("/").json)}
    assert all(len(node["TYPE"]) == len(node["VALUE"]) for node in nodes.values())
    assert nodes["/voice/explorer/envelope"]["RANGE"] == [{"VALS": ["sine", "triangle", "percussive"]}]
    assert nodes["/voice/explorer/region"]["VALUE"] == ["0 0 1 0 0.5 1"]
    assert nodes["/voice/explorer/touch"]["TYPE"] == "ifff"
    for path, node in nodes.items():
        if node["ACCESS"] == 3:
            playing.send(path, *node["VALUE"])
    playing.sync()
    answers = dict(playing.request("/voice/*/get")[:-1])
    assert {path for path, node in nodes.items() if node["ACCESS"] == 3} == {*answers, "/server/gain"}
    del answers["/voice/explorer/region"]
    for path, values in answers.items():
        assert nodes[path]["VALUE"] == pytest.approx(list(values))


def test_a_button_works_as_its_type_says(playing, visitor):
    assert visitor.ask("/voice/v/free?TYPE").json == {"TYPE": "N"}
    websocket = visitor.websocket()
    websocket.connection.sendall(frame(b"/voice/v/free\0\0\0,N\0\0"))
    assert ("/done", "/voice/v/free") in websocket.sync()
    assert visitor.ask("/voice").json["CONTENTS"] == {}


def test_a_query_picks_one_attribute(playing, visitor):
    assert visitor.ask("/voice/v/pan?RANGE").json == {"RANGE": [{"MIN": -1, "MAX": 1}]}
    assert visitor.ask("/voice/v/pan?VALUE").json == {"VALUE": [0]}
    assert list(visitor.ask("/voice?CONTENTS").json["CONTENTS"]) == ["v"]
    assert visitor.ask("/voice?RANGE").json == {}
    assert visitor.ask("/voice/v/free?VALUE").status == 204
    assert visitor.ask("/voice/v/pan?COLOUR").status == 400


@pytest.mark.parametrize(
    "path", ["/x", "/voice/v/x", "/voice/v/gain/x", "/buffer/*", "/server/x", "/voice//v"]
)
def test_an_unknown_path_is_not_found(playing, visitor, path):
    answer = visitor.ask(path)
    assert (answer.status, answer.json["code"]) == (404, "not_found")


def test_the_tables_describe_every_kind_and_noun_before_any_exists(visitor):
    tables = visitor.ask("/ui/tables.json").json
    assert list(tables["kinds"]) == list(KINDS)
    assert set(tables["keys"]) == set(NOUNS) - {"server", "voice"}, "add the noun's keys to web/tables.py"
    explorer = tables["kinds"]["explorer"]
    assert (explorer["source"], explorer["groups"]) == ("map", {"query": ["x", "y"]})
    assert "touch" in [row["verb"] for row in explorer["verbs"]]
    assert [event["name"] for event in explorer["events"]] == ["position", "grain"]
    assert {key["name"]: key["default"] for key in tables["keys"]["buffer"]}["hop"] == 512
