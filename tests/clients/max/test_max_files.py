"""The package's files, checked against Max's object database and the server's tables."""

import json
from collections import Counter
from xml.etree import ElementTree

import pytest
from py2max import Patcher
from py2max.lint import W_UNKNOWN_OBJECT, lint
from py2max.maxref import get_object_info, porttypes

from graingraph.control.addresses import NOUNS
from graingraph.control.commands.voice import commands_of
from graingraph.voices import KINDS
from tests.clients.max import drawing
from tests.clients.max.runtime import PACKAGE, read
from tools import ROOT, build

PATCHES = sorted(path for path in PACKAGE.rglob("*") if path.suffix in (".maxpat", ".maxhelp"))
SHOWN = [path for path in PATCHES if path.parent.name != "patchers"]
OBJECTS = [*(noun for noun in NOUNS if noun != "voice"), *KINDS]
# Users' cords depend on these. Add a row for a new object, and never change one.
PROMISED_OUTLETS = {
    "server": ["1 while", "Replies"],
    "buffer": ["bang when", "Progress", "Replies"],
    "map": ["bang when", "Progress", "Replies"],
    "corpus": ["bang when", "Progress", "Replies"],
    "looper": ["position", "loop", "Parameters"],
    "granulator": ["position", "cluster", "Parameters"],
    "montage": ["position", "jump", "Parameters"],
    "jukebox": ["position", "jump", "entered", "Parameters"],
    "explorer": ["position", "grain", "Parameters"],
    "tour": ["position", "sound", "Parameters"],
}
# What any box may have, and what Max saves for some without listing it in their reference.
COMMON_KEYS = {"id", "maxclass", "numinlets", "numoutlets", "outlettype", "patching_rect", "text", "patcher"}
COMMON_KEYS |= {"hidden", "hint", "ignoreclick", "varname", "fontsize", "linecount", "comment"}
COMMON_KEYS |= {"parameter_enable", "saved_attribute_attributes"}


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.name)


def levels(patcher):
    yield patcher
    for box in drawing.boxes(patcher).values():
        if "patcher" in box:
            yield from levels(box["patcher"])


def ports(patcher, kind):
    found = [box for box in drawing.boxes(patcher).values() if box["maxclass"] == kind]
    return sorted(found, key=lambda box: box["patching_rect"][0])


def abstraction(name):
    return read(PACKAGE / "patchers" / f"{name}.maxpat")


@pytest.mark.parametrize("name", OBJECTS)
def test_every_noun_and_kind_has_an_object_with_help_reference_and_docs(name):
    full = f"graingraph.{name}"
    assert (PACKAGE / f"patchers/{full}.maxpat").exists(), "add it to tools/max/catalogue.py"
    texts = [box.get("text", "") for box in drawing.boxes(read(PACKAGE / f"help/{full}.maxhelp")).values()]
    assert any(text.startswith(full) for text in texts[1:])
    assert f"`{full}" in (ROOT / "docs/clients/max.md").read_text()

    page = ElementTree.parse(PACKAGE / f"docs/{full}.maxref.xml").getroot()
    named = {entry.get("name") for entry in page.iter() if entry.tag in ("method", "attribute")}
    verbs = set(commands_of(KINDS[name]) if name in KINDS else NOUNS[name])
    assert page.get("name") == full
    assert verbs - {"subscribe", "unsubscribe", "list"} <= named
    assert name not in KINDS or named & set(NOUNS["voice"]) <= verbs
    assert len(page.find("outletlist")) == len(ports(abstraction(full), "outlet"))


@pytest.mark.parametrize("name", OBJECTS)
def test_outlets_keep_their_order(name):
    comments = [box["comment"] for box in ports(abstraction(f"graingraph.{name}"), "outlet")]
    for comment, promised in zip(comments, PROMISED_OUTLETS[name], strict=True):
        assert comment.startswith(promised)


def test_the_package_names_itself_and_holds_nothing_else():
    info = json.loads((PACKAGE / "package-info.json").read_text())
    assert info["name"] == PACKAGE.name
    assert (PACKAGE / "extras" / info["homepatcher"]).exists()
    assert {path for path in PACKAGE.rglob("[!.]*") if path.is_file()} == set(build("max"))


@each(PATCHES)
def test_the_linter_finds_no_bad_cord_unknown_object_or_overlap(path):
    findings = lint(Patcher.from_file(path))
    ours = [f for f in findings if f.code == W_UNKNOWN_OBJECT and "'graingraph." in f.message]
    assert [str(finding) for finding in findings if finding not in ours] == []


@each(PATCHES)
def test_boxes_have_the_ports_and_attributes_of_their_objects(path):
    for patcher in levels(read(path)):
        by_id = drawing.boxes(patcher)
        for box in by_id.values():
            name = box["text"].split()[0] if box["maxclass"] == "newobj" else box["maxclass"]
            if name == "p" or name.startswith("graingraph."):
                inner = box.get("patcher") or abstraction(name)
                expected = len(ports(inner, "inlet")), len(ports(inner, "outlet"))
            else:
                expected = porttypes.port_counts(name, box.get("text"))
                given = {
                    word[1:] for word in box.get("text", "").split() if word[0] == "@" and name != "comment"
                }
                assert given | (set(box) - COMMON_KEYS) <= set(get_object_info(name)["attributes"]), name
            if name not in ("r", "udpsend", "inlet", "outlet"):  # The database has their ports wrong.
                assert (box["numinlets"], box["numoutlets"]) == expected, box.get("text", name)
        for line in (row["patchline"] for row in patcher["lines"]):
            assert line["source"][1] < by_id[line["source"][0]]["numoutlets"]
            assert line["destination"][1] < by_id[line["destination"][0]]["numinlets"]


@each(sorted(set(PATCHES) - set(SHOWN)))
def test_no_order_of_messages_depends_on_where_a_box_lies(path):
    for patcher in levels(read(path)):
        assert set(Counter(tuple(row["patchline"]["source"]) for row in patcher["lines"]).values()) == {1}


@each(SHOWN)
def test_no_cord_runs_through_a_box(path):
    patcher = read(path)
    for ends, corners in drawing.cords(patcher):
        for box in drawing.boxes(patcher).values():
            assert box["id"] in ends or not drawing.crosses(corners, box["patching_rect"]), box
