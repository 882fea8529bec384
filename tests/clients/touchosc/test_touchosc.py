"""What each control of the shipped layout would send, sent to the real daemon."""

from itertools import combinations

import py2tosc
import pytest

from graingraph.voices import KINDS
from tests.clients.pd.two_timbres import HISS, TONE, places, timbre_of, two_timbres
from tests.clients.touchosc.tablet import LAYOUT, read_layout
from tests.support.signals import cents, level, tone
from tools.touchosc.common import LEFT_OUT


@pytest.fixture
def _sound(request, client, save):
    if getattr(request.node, "callspec", None) and request.node.callspec.params["kind"] == "tour":
        client.request("/corpus/any-name/load", request.getfixturevalue("folder"))
    else:
        client.request("/buffer/any-name/load", save(tone(220, 2)))


def pointed_at(tablet, marker, kind):
    """The name of the button above a marker's cursor."""
    strip = tablet.find(marker, kind)
    x, y = strip.frame[0] + strip.values["x"] * strip.frame[2], tablet.find("A", kind).frame[1]
    row = (c for c in tablet.find(kind).children if c.type == "BUTTON" and c.frame[1] == y)
    return next(c.name for c in row if 0 < x - c.frame[0] < c.frame[2])


def test_the_layout_is_valid_and_has_a_page_for_every_kind():
    assert py2tosc.load(LAYOUT).validate() == []
    (pager,) = (control for control in read_layout().children if control.type == "PAGER")
    assert [page.name for page in pager.children] == [*KINDS, "stage"]


def test_controls_fit_their_page_and_a_finger_and_do_not_cover_each_other():
    for parent in read_layout().walk():
        for control in parent.children:
            x, y, width, height = control.frame
            assert 0 <= x <= parent.frame[2] - width, control.name
            assert 0 <= y <= parent.frame[3] - height, control.name
            assert not control.interactive or min(width, height) >= 40, control.name
        for a, b in combinations([c for c in parent.children if c.interactive], 2):
            (ax, ay, aw, ah), (bx, by, bw, bh) = a.frame, b.frame
            assert ax + aw <= bx or bx + bw <= ax or ay + ah <= by or by + bh <= ay, (a.name, b.name)


@pytest.mark.usefixtures("_sound")
@pytest.mark.parametrize("kind", KINDS)
def test_one_tap_makes_a_sound_and_play_stops_it(daemon, tablet, kind):
    tablet.launch(kind)
    assert ("/server/subscribe", 9000) in tablet.sent
    assert tablet.find("connected").values["x"] == tablet.find("play", kind).values["x"] == 1
    assert tablet.find("source", kind).values["text"] == "any-name"
    assert abs(cents(daemon.listen(0.25)[:, 0], 220)) < 25
    tablet.tap(tablet.find("play", kind))
    tablet.sync()
    assert level(daemon.listen(0.05)) < -100


@pytest.mark.usefixtures("_sound")
@pytest.mark.parametrize("kind", KINDS)
def test_every_control_is_understood_and_every_parameter_has_one(client, tablet, kind):
    page = tablet.launch(kind)
    parameters = [
        p for p in KINDS[kind].parameters if p.type not in ("text", "points") and p.name not in LEFT_OUT
    ]
    seen = {p.name: {client.get(kind, p.name)} for p in parameters}
    for control in (control for control in page.children if control.interactive):
        for x, y in [(0.0, 0.5), (1.0, 1.0)] if control.type != "BUTTON" else [(None, None)]:
            tablet.sent.clear()
            if control.type == "BUTTON":
                tablet.tap(control)
            else:
                tablet.move(control, x=x, **{"y": y} if control.type == "XY" else {})
            tablet.sync()
            for address, *arguments in tablet.sent:
                name = address.rpartition("/")[2]
                for member, sent in zip(KINDS[kind].groups.get(name, [name]), arguments, strict=False):
                    if member in seen:
                        assert client.get(kind, member) == pytest.approx(sent), "the server clamped it"
                        seen[member].add(client.get(kind, member))
    assert not tablet.failures
    assert [name for name, values in seen.items() if len(values) < 2] == []


@pytest.mark.usefixtures("_sound")
@pytest.mark.parametrize("kind", KINDS)
def test_controls_rest_at_the_defaults_and_a_tap_on_a_name_goes_back_there(client, tablet, kind):
    before = {
        c.name: dict(c.values) for c in tablet.find(kind).children if c.interactive and c.name != "play"
    }
    page = tablet.launch(kind)
    for control in (c for c in page.children if c.name in before):
        assert control.values == pytest.approx(before[control.name], abs=1e-6), control.name
    for fader in (c for c in page.children if c.type == "FADER" and c.name in KINDS[kind].parameters):
        tablet.move(fader, x=0.9)
        tablet.tap(tablet.find(f"{fader.name} default", kind))
        tablet.sync()
        assert client.get(kind, fader.name) == pytest.approx(
            KINDS[kind].parameters[fader.name].default, abs=1e-6
        )


@pytest.mark.usefixtures("_sound")
def test_the_pad_asks_for_a_loop_and_shows_the_one_found(tablet):
    tablet.launch("looper")
    tablet.move(tablet.find("pad", "looper"), x=0.3, y=0.6)
    while (loop := tablet.wait_for("/voice/looper/loop"))[0] < 0.2:
        pass
    assert loop[:2] == pytest.approx([0.3, 0.6], abs=0.05)
    marker, start, end = (tablet.find(name, "looper").values for name in ("loop", "loop start", "loop end"))
    assert [marker["x"], marker["y"]] == [start["x"], end["x"]] == loop[:2]


@pytest.mark.usefixtures("_sound")
@pytest.mark.parametrize("kind", KINDS)
def test_other_clients_move_the_controls_and_nothing_is_sent_back(client, tablet, kind):
    page = tablet.launch(kind)
    followed = {c.address(m) for c in page.children for m in c.messages if m.findtext("receive") == "1"}
    assert {f"/voice/{kind}/{event.name}" for event in KINDS[kind].events} <= followed
    tablet.sent.clear()
    client.send(
        f"/voice/{kind}/set", "pan", 0.5, {"explorer": "radius", "tour": "dwell"}.get(kind, "start"), 0.25
    )
    client.send("/server/gain", 0.5)
    client.sync()
    (position,) = tablet.wait_for(f"/voice/{kind}/position")
    assert tablet.find("position", kind).values["x"] == position
    tablet.sync()
    assert (tablet.find("pan", kind).values["x"], tablet.find("pan value", kind).values["text"]) == (
        0.75,
        "0.5",
    )
    assert tablet.find("master_gain").values["x"] == 0.25
    assert tablet.sent == []


@pytest.mark.usefixtures("_sound")
def test_the_bar_connects_sets_the_master_gain_and_panics(client, tablet):
    client.request("/voice/montage/new", "montage", "any-name")
    tablet.tap(tablet.find("connect"))
    tablet.move(tablet.find("master_gain"), x=0.25)
    tablet.sync()
    assert (client.status()["gain"], tablet.find("play", "montage").values["x"]) == (0.5, 1)
    tablet.tap(tablet.find("panic"))
    assert tablet.wait_for("/voice/montage/play") == [0]
    assert tablet.find("play", "montage").values["x"] == 0


def test_a_button_loops_a_section_until_the_pad_is_touched(client, tablet, song):
    client.request("/buffer/song/load", song)
    tablet.launch("looper")
    tablet.tap(tablet.find("B", "looper"))
    while tablet.wait_for("/voice/looper/query")[0] == 0:
        pass
    pad = tablet.find("pad", "looper")
    assert [pad.values["x"], pad.values["y"]] == pytest.approx([0.25, 0.5], abs=0.02)
    tablet.sync()
    assert (client.get("looper", "section"), pointed_at(tablet, "section chosen", "looper")) == (1, "B")
    tablet.move(pad, x=0.1)
    tablet.sync()
    assert client.get("looper", "section") == -1
    assert pointed_at(tablet, "section chosen", "looper") == "any_section"


def test_the_jukeboxs_markers_show_the_section_that_is_chosen_and_the_one_it_is_in(client, tablet, song):
    client.request("/buffer/song/load", song)
    tablet.launch("jukebox")
    tablet.tap(tablet.find("B", "jukebox"))
    tablet.move(tablet.find("seek", "jukebox"), x=0.3)
    while tablet.wait_for("/voice/jukebox/entered") != [1]:
        pass
    assert client.get("jukebox", "section") == 1
    assert {pointed_at(tablet, f"section {what}", "jukebox") for what in ("chosen", "entered")} == {"B"}
    client.send("/voice/jukebox/section", 0)
    while tablet.wait_for("/voice/jukebox/section") != [0]:
        pass
    assert pointed_at(tablet, "section chosen", "jukebox") == "A"


def test_the_explorers_pad_aims_it_and_sounds_while_held_and_trigger_plays_there(
    daemon, client, tablet, save
):
    client.request("/buffer/two/load", save(two_timbres()))
    tablet.launch("explorer")
    pad, at = tablet.find("pad", "explorer"), places(client.pages("/map/tablet/points"))
    client.send("/voice/explorer/set", "region", 0, 0, 1, 0, 1, 1, 0, 1, "grain_duration", 0.05)
    client.sync()

    def heard():
        tablet.sync()
        return daemon.listen(0.1)

    tablet.move(pad, x=at[HISS][0], y=at[HISS][1])
    assert timbre_of(heard()) == HISS
    tablet.tap(tablet.find("play", "explorer"))
    with tablet.holding(pad, x=at[TONE][0], y=at[TONE][1]):
        assert timbre_of(heard()) == TONE
    assert level(heard()) < -60
    tablet.move(tablet.find("release", "explorer"), x=1.0)
    tablet.tap(tablet.find("trigger", "explorer"))
    assert timbre_of(heard()) == TONE
    assert not tablet.failures


@pytest.mark.usefixtures("_sound")
def test_each_envelope_has_a_button_and_the_chosen_one_is_named(client, tablet):
    tablet.launch("explorer")
    shown = tablet.find("envelope value", "explorer").values
    for envelope in reversed(KINDS["explorer"].parameters["envelope"].choices):
        tablet.tap(tablet.find(envelope, "explorer"))
        tablet.sync()
        assert client.get("explorer", "envelope") == shown["text"] == envelope
    client.send("/voice/explorer/envelope", "triangle")
    while tablet.wait_for("/voice/explorer/envelope") != ["triangle"]:
        pass
    assert shown["text"] == "triangle"


@pytest.mark.parametrize("kind", ["looper", "explorer"])
def test_without_a_sound_the_tablet_says_why(tablet, kind):
    tablet.tap(tablet.find("launch", kind))
    tablet.sync()
    assert "/buffer/<name>/load" in tablet.find("failure").values["text"]
