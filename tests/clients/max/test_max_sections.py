"""A song's sections, in the abstractions and in the help patches."""

import pytest

from tests.clients.max.studio import open_help, voices

B = pytest.approx((0.25, 0.5), abs=0.02)


@pytest.fixture
def buffer(studio, song):
    buffer = studio.new(f'graingraph.buffer song "{song}"')
    studio.settle()
    return buffer


def test_a_buffer_lists_its_sections_and_a_jukebox_says_which_it_enters(studio, client, buffer):
    for detail in ((), (1,)):
        buffer.send("sections", *detail)
        studio.settle()
        assert buffer.heard[2][-2] == ["sections", *client.pages("/buffer/song/sections", *detail)]
    assert next(m[3::3] for m in buffer.heard[2] if m[0] == "sections") == [0, 1, 0, 1]
    voice = studio.new("graingraph.jukebox song @section B")
    studio.until(lambda: voice.heard[2] and voice.heard[0])
    assert voice.heard[2] == [[1]]
    voice.send("seek 0.6")
    studio.until(lambda: voice.heard[1] and [0] in voice.heard[2])
    assert voice.heard[1][0][1] == pytest.approx(0.6, abs=0.02)
    assert studio.console == []


def test_a_looper_comes_back_with_its_section_or_its_query_whichever_was_set_last(studio, client, buffer):
    voice = studio.new("graingraph.looper song @name v @query 0.6 0.9")

    def after_a_new_start(message):
        for text in (message, "free", "new"):
            voice.send(text)
            studio.settle()
        return client.get("v", "section"), client.get("v", "query")

    studio.settle()
    assert after_a_new_start("section 1") == (1, B)
    assert after_a_new_start("end 0.75") == (-1, pytest.approx((0.25, 0.75), abs=0.02))
    assert after_a_new_start("section 1") == (1, B)
    assert after_a_new_start("query 0.5 0.625") == (-1, (0.5, 0.625))


@pytest.mark.parametrize("kind", ["looper", "jukebox"])
def test_the_help_shows_the_sections_and_a_click_chooses_one(studio, client, song, kind):
    patch = open_help(studio, kind)
    patch.find("dropfile").drop(song)
    studio.settle()
    (name,), tabs = voices(client), next(tab for tab in patch.all("tab") if "any" in tab.names)
    starts = client.pages(f"/buffer/{kind}-help/sections")[::3]
    assert tabs.names == ["any", *(f"{label} {int(at)} s" for label, at in zip("ABAB", starts, strict=True))]
    for index, section in ((4, 1), (0, -1), (1, 0)):
        tabs.click(index)
        studio.settle()
        assert client.get(name, "section") == section

    patch.find("waveform~").drag(0.5, 0.75)
    studio.settle()
    assert (tabs.chosen, client.get(name, "section")) == ((0, -1) if kind == "looper" else (1, 0))
    next(slider for slider in patch.all("live.slider") if slider.box["varname"] == "detail").move(0.1)
    studio.settle()
    assert {text[0] for text in tabs.names[1:]} == {"A"}
    assert studio.console == []
