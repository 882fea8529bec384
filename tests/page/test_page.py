"""The page in Chromium, against the real daemon. What it does is judged by the server's state and sound."""

import contextlib
import re

import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect

from graingraph.voices import KINDS
from tests.page.browser import DROP, INK, TABLET, TEXTS, chromium, drag, frozen, on_map, spot, swipe
from tests.page.stage import HIGH, LOW, MARKUP, Stage
from tests.support import songs
from tests.support.daemon import require, wait_until
from tests.support.signals import RATE, cents, level, noise, tone

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    require("chromium")
    with chromium() as running:
        yield running


@pytest.fixture(scope="module")
def stage(browser, tmp_path_factory):
    running = Stage(tmp_path_factory.mktemp("media"))
    yield running
    running.daemon.close()


@pytest.fixture
def daemon(stage):
    yield stage.daemon
    stage.daemon.reset()


@contextlib.contextmanager
def visit(page, daemon):
    """No test may leave an error in the console, which is also where a breach of the page's policy shows."""
    errors = []
    listeners = {
        "pageerror": lambda error: errors.append(error.stack),
        "console": lambda message: "WebSocket" in message.text or errors.append(message.text),
    }
    for event, listener in listeners.items():
        page.on(event, listener)
    page.goto(f"http://127.0.0.1:{daemon.port}/ui/")
    expect(page.locator("#output")).to_contain_text("44.1 kHz")
    yield page
    for event, listener in listeners.items():
        page.remove_listener(event, listener)
    assert errors == []


@pytest.fixture(scope="module")
def window(browser):
    """Small, since without a GPU every pixel costs time."""
    return browser.new_page(viewport={"width": 1024, "height": 640})


@pytest.fixture
def page(window, daemon):
    with visit(window, daemon):
        yield window


@pytest.fixture
def tablet(browser, daemon):
    with browser.new_page(**TABLET) as page, visit(page, daemon):
        yield page


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def ink(page, canvas):
    return page.locator(canvas).evaluate(INK)


def voices(client):
    rows = client.pages("/server/list")
    return {name: kind for noun, name, kind in np.reshape(rows, (-1, 3)).tolist() if noun == "voice"}


def tones_heard(daemon):
    samples = daemon.listen(0.2)[:, 0]
    spectrum = np.abs(np.fft.rfft(samples * np.hanning(len(samples)))) * 4 / len(samples)
    bins = np.fft.rfftfreq(len(samples), 1 / RATE)
    return {hertz for hertz in (LOW, HIGH) if spectrum[abs(bins - hertz) < 30].max() > 0.005}


def hear(daemon, *tones):
    wait_until(lambda: tones_heard(daemon) == set(tones), what=f"the tones {tones}")


def test_a_sound_is_picked_looped_by_dragging_and_freed(page, daemon, client):
    press(page, "Open a sound")
    press(page, "kit")
    labels = page.locator("#sounds .work p").evaluate_handle(TEXTS)
    press(page, MARKUP)
    expect(page.locator("#sounds .facts")).to_contain_text(f"{MARKUP} · 0:04.0")
    assert f"Analysing {MARKUP}" in labels.json_value()
    expect(page.locator("#loop")).to_be_visible()
    drag(page, spot(page, "#waveform", 0.9), spot(page, "#waveform", 0.6))
    wait_until(lambda: voices(client) == {"a": "looper"})
    wait_until(lambda: client.get("a", "query") == pytest.approx((0.6, 0.9), abs=0.005))
    hear(daemon, HIGH)
    assert abs(cents(daemon.listen(0.3)[:, 0], HIGH)) < 5
    client.request("/server/subscribe")
    start, end, _ = client.wait_for("/voice/a/loop")
    expect(page.locator("#loop")).to_contain_text(f"Loop 0:{4 * start:05.2f}–0:{4 * end:05.2f}")
    # A sine of 0.25 at gain 0.5 has an RMS of −21 dB.
    expect(page.get_by_role("meter").first).to_have_attribute("aria-valuenow", "-21")

    page.locator("#waveform").press("Shift+ArrowLeft")
    wait_until(lambda: client.get("a", "query") == pytest.approx((0.6, 0.89), abs=0.005))
    press(page, "Free a")
    hear(daemon)
    expect(page.get_by_text("No voices yet")).to_be_visible()
    assert voices(client) == {}


def test_a_dropped_file_loads_and_a_broken_one_is_reported(page, client, tmp_path):
    soundfile.write(tmp_path / "x.wav", tone(LOW, 0.5, rate=8000), 8000)
    page.evaluate(DROP, ["my take.wav", list((tmp_path / "x.wav").read_bytes())])
    expect(page.locator("#sounds .facts")).to_contain_text("my take.wav")
    assert client.info("my_take")["duration"] == 0.5

    page.locator("#file").set_input_files({"name": "notes.wav", "mimeType": "", "buffer": b"only words"})
    expect(page.locator(".notice.failure")).to_contain_text("/buffer/notes/load")
    expect(page.locator("#failure-count")).to_have_text("1")
    expect(page.locator("#sounds .tab")).to_have_text(["my_take"])


def test_controls_come_from_the_tables_and_work_by_keyboard(page, daemon, client):
    client.request("/buffer/two/load", "two.wav")
    page.get_by_role("button", name="+ granulator").press("Enter")
    addresses = [f"/voice/a/{parameter.name}" for parameter in KINDS["granulator"].parameters]
    expect(page.locator("#inspector .address:enabled")).to_have_text(addresses)
    hear(daemon, LOW)
    inspector = page.locator("#inspector")
    inspector.get_by_role("slider", name="pan").press("End")
    inspector.get_by_role("slider", name="start").press("ArrowRight")
    inspector.get_by_role("switch", name="steady").press("Space")
    inspector.get_by_label("rate value").fill("99")
    page.keyboard.press("Enter")
    expect(inspector.get_by_label("rate value")).to_have_value("4")
    wanted = {"pan": 1, "start": 0.01, "steady": 0, "rate": 4}
    wait_until(lambda: {name: client.get("a", name) for name in wanted} == pytest.approx(wanted))
    left, right = daemon.listen(0.3).T
    assert level(left) < -100
    assert abs(cents(right, 4 * LOW)) < 10

    # As over plain http from a tablet.
    page.evaluate("Object.defineProperty(navigator, 'clipboard', {value: undefined})")
    inspector.get_by_role("button", name="/voice/a/ rate").press("Enter")
    expect(page.locator(".notice")).to_have_text("Copied /voice/a/rate")
    press(page, "Scene…")
    page.locator("#scene-path").press("ControlOrMeta+a")
    page.locator("#scene-path").press("ControlOrMeta+v")
    expect(page.locator("#scene-path")).to_have_value("/voice/a/rate")


def test_changes_made_over_osc_appear_and_the_circle_follows_the_threshold(page, client):
    client.send("/buffer/two/load", "two.wav")
    client.request("/voice/far/new", "montage", "two", "threshold", 0, "rate", 0.125, "min_duration", 99)
    expect(page.locator("#link-count")).to_have_text("0 links")
    bare = ink(page, "#circle .still")[2]
    client.send("/voice/far/threshold", 0.2)
    expect(page.locator("#inspector").get_by_label("threshold value")).to_have_value("0.2")
    within = sum(
        distance <= 0.2 and step <= 9
        for _, _, distance, step in np.reshape(client.pages("/buffer/two/links", 1600), (-1, 4))
    )
    expect(page.locator("#link-count")).to_have_text(f"{within:,} links")
    assert ink(page, "#circle .still")[2] > bare + 2000

    # A quarter of the way round is the circle's right, and three quarters its left.
    for position, side in ((0.25, 1), (0.75, -1)):
        client.request("/voice/far/seek", position)
        wait_until(lambda: position <= ink(page, "#waveform .live")[0] + 0.005 < position + 0.15)  # noqa: B023
        wait_until(lambda: side * (ink(page, "#circle .live")[0] - 0.5) > 0.2)  # noqa: B023

    client.send("/server/gain", 0.5)
    expect(page.locator("#master").get_by_label("gain value")).to_have_value("0.5")
    client.request("/voice/far/new", "looper", "two")
    expect(page.locator(".strip .kind")).to_have_text(["looper"])
    client.request("/buffer/two/free")
    expect(page.get_by_text("Drop a sound here")).to_be_visible()
    expect(page.locator(".strip")).to_have_count(0)


def test_the_map_is_played_by_two_fingers_by_mouse_and_in_a_drawn_region(tablet, daemon, client):
    page = tablet
    client.request("/buffer/two/load", "two.wav")
    page.get_by_role("button", name="Map two").tap()
    expect(page.get_by_role("button", name="Draw region")).to_be_visible()
    rows = client.pages("/map/two/points")
    low, high = (np.array(rows[4 * index : 4 * index + 2]) for index in (8, 30))
    fingers = [
        dict(zip("xy", on_map(page, *place), strict=True), id=n) for n, place in enumerate((low, high))
    ]
    screen = page.context.new_cdp_session(page)
    screen.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": fingers})
    hear(daemon, LOW, HIGH)
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": fingers[:1]})
    hear(daemon, HIGH)
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    hear(daemon)

    page.mouse.move(*on_map(page, *high))
    page.mouse.down()
    hear(daemon, HIGH)
    assert client.get("a", "query") == pytest.approx(high, abs=0.005)
    page.locator("#map-tools").get_by_role("slider", name="radius").press("End")
    hear(daemon, LOW, HIGH)
    page.mouse.up()

    press(page, "Draw region")
    corners = np.clip(low + 0.03 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]), 0, 1)
    drag(page, *(on_map(page, *corner) for corner in corners), steps=1)
    hear(daemon, LOW)
    assert client.get("a", "region") == pytest.approx(corners.ravel(), abs=0.005)
    press(page, "Clear")
    wait_until(lambda: client.get("a", "region") == ())
    assert page.evaluate("document.documentElement.scrollWidth") == TABLET["viewport"]["width"]

    # A finger that scrolls over a slider leaves it alone, and one that slides moves it on from where it was.
    track = "#inspector [data-name=jitter] .track"
    swipe(page, spot(page, track, 0.9), spot(page, track, 0.9, -4))
    wait_until(lambda: page.evaluate("scrollY"))
    page.locator(track).hover()  # Waits for the scrolling to end.
    swipe(page, spot(page, track, 0.5), spot(page, track, 0.75))
    wait_until(lambda: client.get("a", "jitter") == pytest.approx(0.25, abs=0.01))


def test_a_tap_on_a_section_or_a_best_loop_sends_the_looper_there(page, client, save):
    client.send("/buffer/song/load", save(songs.song("ABAB", beats=12), rate=songs.RATE))
    press(page, "+ looper")
    press(page, "Sections")
    sections = np.reshape(client.pages("/buffer/song/sections"), (-1, 3))
    start, end, label = sections[1] / [*[client.info("song")["duration"]] * 2, 1]
    expect(page.locator("#waveform-note")).to_have_text("")
    page.mouse.click(*spot(page, "#waveform", (start + end) / 2, 0.05))
    wait_until(lambda: client.get("a", "section") == label)
    expect(page.locator("#inspector").get_by_label("end value")).to_have_value(f"{end:.3g}")

    press(page, "Best loops")
    page.locator("#best-loops button").first.click()
    expect(page.locator("#best-loops button").first).to_have_attribute("aria-pressed", "true")
    best = client.pages("/buffer/song/loops", 5)[:2]
    wait_until(lambda: client.get("a", "query") == pytest.approx(best))
    expect(page.locator("#inspector").get_by_label("section value")).to_have_value("-1")


def test_a_folder_becomes_a_network_and_a_tap_sends_the_tour_to_a_cluster(page, stage, daemon, client):
    (stage.folder / "tones").mkdir()
    for hertz in (LOW, HIGH):
        for take in range(3):
            sound = tone(hertz + take, 0.5, 1) + 0.01 * noise(0.5, take)
            soundfile.write(stage.folder / f"tones/{hertz}-{take}.wav", sound, RATE)
    client.send("/buffer/two/load", "two.wav")
    press(page, "Open a folder")
    press(page, "tones")
    press(page, "This folder as a corpus")
    expect(page.locator("#spaces .facts")).to_contain_text("6 sounds")
    wait_until(lambda: ink(page, "#corpus .still")[2] > 200)
    clusters, centres = (client.pages(f"/corpus/tones/{verb}") for verb in ("points", "centres"))
    for index, path in list(enumerate(client.pages("/corpus/tones/sounds")))[::3]:
        cluster, hertz = clusters[3 * index + 2], int(re.search(r"(\d+)-\d.wav", path)[1])
        page.mouse.click(*on_map(page, *centres[2 * cluster : 2 * cluster + 2], "#corpus"))
        hear(daemon, hertz)
        assert client.get("a", "cluster") == cluster
        page.mouse.move(0, 0)
        expect(page.locator("#corpus-sound")).to_contain_text(f"{hertz}-")
    expect(page.locator("#map-member")).to_be_hidden()
    page.get_by_role("slider", name="cluster").press("Home")
    wait_until(lambda: client.get("a", "cluster") == -1)
    page.keyboard.press("End")
    wait_until(lambda: client.get("a", "cluster") == len(centres) / 2 - 1)


def test_a_frozen_page_holds_nothing_back_and_then_catches_up(page, daemon, client):
    client.send("/buffer/two/load", "two.wav")
    client.request("/voice/a/new", "looper", "two", "query", 0.1, 0.4)
    end = page.locator("#inspector").get_by_label("end value")
    expect(end).to_have_value("0.4")
    with frozen(page):
        for step in range(200):
            client.send("/voice/a/query", 0.6, 0.701 + step / 1000)
            client.sync()
        hear(daemon, HIGH)
        client.request("/buffer/other/load", "two.wav")
        client.send("/voice/a/source", "other")
    expect(end).to_have_value("0.9")
    expect(page.locator("#sounds .tab[aria-pressed=true]")).to_have_text("other")


def test_the_page_finds_a_restarted_server_and_restores_a_scene_on_it(page, stage, client):
    client.send("/buffer/two/load", "two.wav")
    client.request("/voice/kept/new", "looper", "two", "query", 0.1, 0.4)
    press(page, "Scene…")
    press(page, "Save")
    expect(page.locator(".notice")).to_have_text("Saved scene.json")
    stage.daemon.close()
    expect(page.get_by_role("alert")).to_have_text("Looking for the server…")
    stage.start(stage.daemon.port)
    expect(page.get_by_text("No voices yet")).to_be_visible()

    press(page, "Scene…")
    press(page, "Restore")
    expect(page.locator("#inspector").get_by_label("end value")).to_have_value("0.4")
    expect(page.locator("#loop")).to_contain_text("Loop 0:00")
    expect(page.get_by_role("meter").first).to_have_attribute("aria-valuenow", "-21")
    press(page, "Record")
    expect(page.locator("#take")).to_have_attribute("aria-pressed", "true")
    (take,) = stage.folder.glob("take-*.wav")
    wait_until(lambda: take.stat().st_size > 100_000)
    press(page, "Panic")
    expect(page.get_by_role("button", name="Play kept")).to_have_attribute("aria-pressed", "false")
    press(page, "Record")
    expect(page.locator(".notice").last).to_contain_text("Recorded")
    assert abs(cents(soundfile.read(take)[0][:8192, 0], LOW)) < 10
    hear(stage.daemon)
