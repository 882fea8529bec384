"""The live coders' files against the real daemon: in Tidal, and in Ruby with a stand-in for Sonic Pi."""

import json
import re
import shutil
import subprocess

import pytest
import soundfile

from graingraph.control.addresses import NOUNS
from graingraph.voices import KINDS
from tests.clients.livecoding import shapes
from tests.clients.livecoding.folder import HIGH, LOW, tones_folder
from tests.clients.livecoding.sonic_pi import SONIC_PI, answer, evaluate, play
from tests.clients.livecoding.spectrum import strongest
from tests.clients.supercollider.sclang import free_port
from tests.support.daemon import Daemon, wait_until
from tests.support.signals import cents, level, tone
from tools import ROOT
from tools.supercollider.names import capitalised

TIDAL = ROOT / "clients/livecoding/tidal"


def _text(path):
    return path.read_text(encoding="utf-8")


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_has_its_word_and_an_example(kind):
    for file in (TIDAL / "graingraph.hs", TIDAL / "examples.tidal"):
        assert f"gg{capitalised(kind)} " in _text(file)
    for file in (SONIC_PI / "graingraph.rb", SONIC_PI / "example.rb"):
        assert f"gg_{kind} " in _text(file)


@pytest.mark.parametrize("noun", NOUNS)
def test_each_noun_can_be_reached(noun):
    assert f'"/{noun}/' in _text(TIDAL / "graingraph.hs")
    assert f'"/{noun}/' in _text(SONIC_PI / "graingraph.rb")


class Tidal:
    """ghci after the shipped boot file, with every port moved to a free one."""

    def __init__(self, folder, port, version):
        # From 1.9 on, Tidal shares its tempo by Link instead of a port.
        tempo = (
            f"cTempoPort = {free_port()}" if re.match(r"tidal-1\.[78]\b", version) else "cEnableLink = False"
        )
        own = f"(defaultConfig {{cCtrlListen = False, {tempo}}})"
        boot = _text(TIDAL / "BootTidal.hs").replace("57120", str(free_port())).replace("defaultConfig", own)
        (folder / "BootTidal.hs").write_text(boot)
        (folder / "graingraph.hs").write_text(_text(TIDAL / "graingraph.hs").replace("57140", str(port)))
        self._log, self._marks = folder / "ghci.log", 0
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(
                ["ghci", "-ignore-dot-ghci", "-ghci-script", "BootTidal.hs"],
                **{"cwd": folder, "stdin": subprocess.PIPE, "stdout": log, "stderr": log, "text": True},
            )

    def evaluate(self, line):
        self._marks += 1
        print(line, f'putStrLn "evaluated {self._marks}."', sep="\n", file=self.process.stdin, flush=True)
        wait_until(lambda: f"evaluated {self._marks}." in _text(self._log), 120, "ghci")
        assert "error" not in _text(self._log), _text(self._log)


@pytest.fixture
def tidal(daemon, tmp_path):
    """Haskell is too large to ask for, so this skips even in CI. test_tidal_shapes.py does without it."""
    if not (shutil.which("ghci") and shutil.which("ghc-pkg")):
        pytest.skip("ghci is not installed")
    found = subprocess.run(["ghc-pkg", "latest", "tidal"], capture_output=True, text=True, check=False)
    if found.returncode:
        pytest.skip("Tidal is not installed")
    tidal = Tidal(tmp_path, daemon.port, found.stdout)
    with tidal.process:
        yield tidal
        tidal.process.kill()


def test_tidal_plays_the_examples(tidal, daemon, client, save, tmp_path_factory):
    path, logged = save(tone(220), "a tone.wav"), len(daemon.log)
    examples = _text(TIDAL / "examples.tidal").replace("~/sounds/rain.wav", str(path))
    examples = examples.replace("~/sounds", str(tones_folder(tmp_path_factory)))
    load, *patterns, hush, free, free_map, free_corpus, unload = re.findall(r"^(?!--).+", examples, re.M)

    def voices():
        rows = client.pages("/server/list")
        return {name: kind for noun, name, kind in zip(*[iter(rows)] * 3, strict=True) if noun == "voice"}

    tidal.evaluate("setcps 2")
    tidal.evaluate(load)
    wait_until(lambda: client.status()["buffers"])
    assert client.info("sound")["path"] == str(path.resolve())
    *makers, last = patterns
    for line in makers:
        tidal.evaluate(line)
        if "ggMap" in line:
            wait_until(lambda: client.status()["maps"])
        if "ggExplorer" in line:
            wait_until(lambda: "e" in voices())
        if "ggCorpus" in line:
            wait_until(lambda: client.status()["corpora"])
    wait_until(lambda: sorted(voices().values()) == sorted(KINDS))
    tidal.evaluate(last)
    wait_until(lambda: client.get("a", "rate") == 0.5)
    wait_until(lambda: client.get("b", "query") == (0.25, 0.5))
    wait_until(lambda: client.get("b", "gain") < 0.3)
    wait_until(lambda: client.get("c", "play") == 0)
    wait_until(lambda: client.get("d", "section") >= 0)
    wait_until(lambda: client.get("e", "region") == (0, 0, 0.5, 0, 0.5, 1, 0, 1))
    wait_until(lambda: client.get("e", "region") == ())
    wait_until(lambda: 0.1 < abs(client.get("f", "pan")) < 0.9)
    assert client.get("b", "pan") == -0.5
    assert level(daemon.listen(0.3)) > -40

    tidal.evaluate(hush)
    wait_until(lambda: level(daemon.listen(0.4)) < -90)

    # SuperDirt's controls pass by, and a pattern resumes a hushed voice.
    tidal.evaluate('d1 $ ggRate "1.5*4" # ggLooper "b" "sound" # ggGain 1 # s "bd" # gain 0.1 # room 0.5')
    wait_until(lambda: client.get("b", "rate") == 1.5)
    sound = daemon.listen(0.4, skip=0.3)[:, 0]
    assert abs(cents(sound, 330)) < 10
    assert level(sound) == pytest.approx(level(tone(220)), abs=1)

    tidal.evaluate(hush)
    tidal.evaluate(free)
    wait_until(lambda: "a" not in voices())
    wait_until(lambda: not client.get("b", "play"))
    tidal.evaluate(free_map)
    wait_until(lambda: "e" not in voices())
    tidal.evaluate(free_corpus)
    wait_until(lambda: "f" not in voices())
    tidal.evaluate(unload)
    wait_until(lambda: not client.status()["buffers"])
    assert [line for line in daemon.log[logged:].splitlines() if line.startswith("/")] == []


def test_tidal_reclusters_writes_files_and_restores_a_scene(
    tidal, daemon, client, save, tmp_path, tmp_path_factory
):
    def once(pattern, until):
        tidal.evaluate(f"once $ {pattern}")
        wait_until(until, what=pattern)

    client.request("/buffer/s/load", save(tone(220)))
    client.request("/corpus/c/load", tones_folder(tmp_path_factory))
    client.request("/voice/a/new", "looper", "s")
    once('ggCorpusSet "c" "threshold" "1.0"', lambda: client.pages("/corpus/c/path") == [0])
    writers = {
        "c.gexf": 'ggCorpusExport "c"',
        "s.wav": 'ggWrite "s"',
        "a.wav": 'ggExport "a"',
        "set.json": "ggSave",
    }
    for name, word in writers.items():
        once(f'{word} "{tmp_path / name}"', (tmp_path / name).exists)
    once("ggMaster 0.5", lambda: client.status()["gain"] == 0.5)
    once(f'ggRestore "{tmp_path}/set.json" # ggGlide 0.1', lambda: client.status()["gain"] == 1)
    logged = len(daemon.log)
    once('ggRecord "live" (-1)', lambda: "the audio input is off" in daemon.log[logged:])


def test_sonic_pi_plays_the_example(daemon, client, save, tmp_path_factory):
    example = _text(SONIC_PI / "example.rb").replace('"~/sounds"', f'"{tones_folder(tmp_path_factory)}"')
    messages, cues = evaluate(example, save(tone(220)))
    assert messages.count(["/server/subscribe", 4560]) == 1
    for address, *arguments in messages:
        # Here the test's own socket stands for Sonic Pi's port.
        client.send(address, *([] if address == "/server/subscribe" else arguments))
    client.sync()

    assert client.status()["voices"] == len(KINDS)
    assert client.get("beat", "query") == (0.25, 0.5)
    assert client.get("beat", "quantize") == 1
    assert client.get("song", "section") == 1
    assert client.get("hits", "query") == (0.5, 0.75)
    assert client.get("walk", "dwell") == 2
    sound = daemon.listen(0.4)[:, 0]
    assert level(sound) > -30
    assert abs(cents(sound, 110)) < 20
    assert cues
    for cue in cues:
        assert len(client.wait_for(cue.removeprefix("/osc*"))) == 2


def test_sonic_pi_asks_for_sections_and_joins_their_pages(client, song):
    client.request("/buffer/s/load", song)
    values = client.pages("/buffer/s/sections", 2)
    code = f"""
        $pages = {json.dumps([[0, 12, *values[:9]], [9, 12, *values[9:]]])}
        def sync(cue) = (puts JSON.generate(sync: cue); $pages.shift)
        gg_sections(:s, 2).each {{ |row| gg_send "/row", row }}
    """
    (asked, *rows), cues = evaluate(code)
    assert cues == {f"/osc*{asked[0]}"}
    assert client.pages(*asked) == [value for row in rows for value in row[1:]]
    assert [row[3] for row in rows] == [0, 1, 0, 1]


def test_sonic_pi_makes_a_map_and_plays_its_timbres(daemon, client, save):
    for name, hertz in (("low", 220), ("high", 1900)):
        client.request(f"/buffer/{name}/load", save(tone(hertz, 1), f"{name}.wav"))
    play(
        client,
        """
        gg_map :m, :low, grain_hop: 0.05
        gg_map_add :m, :high
        gg_explorer :a, :m, region: [[0, 0], [1, 0], [1/2r, 1]], play: false
    """,
    )
    assert client.get("a", "region") == (0, 0, 1, 0, 0.5, 1)
    points = answer(client, "/map/m/points")
    play(
        client,
        f"""{points}
        x, y = gg_points(:m).find {{ |row| row[2] == "low" }}
        gg_touch :a, :thumb, x, y
    """,
    )
    assert strongest(daemon.listen(0.2)[:, 0]) == pytest.approx(220, abs=25)
    play(
        client,
        f"""{points}
        x, y = gg_points(:m).find {{ |row| row[2] == "high" }}
        gg_touch :a, :thumb, 0, 0, 0
        gg_set :a, region: [], query: [x, y]
        gg_trigger :a, 30
    """,
    )
    assert strongest(daemon.listen(0.2, skip=0.2)[:, 0]) == pytest.approx(1900, abs=25)

    nearest = ["/map/m/nearest", 0.25, 1, 2]
    code = f'{answer(client, *nearest)}\ngg_send "/last", gg_nearest(:m, 0.25, 1, 2).last'
    assert evaluate(code)[0] == [nearest, ["/last", *client.pages(*nearest)[4:]]]
    play(client, "gg_map_remove :m, :low")
    assert set(client.pages("/map/m/points")[2::4]) == {"high"}
    play(client, "gg_map_free :m")
    assert client.pages("/server/list")[::3] == ["buffer", "buffer"]


def test_sonic_pi_sets_hushes_and_frees(daemon, client, save):
    path = save(tone(220))
    code = f"""
        gg_load :s, {json.dumps(str(path))}, duration: 2
        gg_looper :a, :s
        gg_set :a, rate: 3/2r, align: false, source: :s
        gg_hush
        gg_free :a
        gg_unload :s
    """
    (*playing, hush, free, unload), _ = evaluate(code)
    for message in playing:
        client.send(*message)
    client.sync()
    assert client.info("s")["duration"] == 2
    assert client.get("a", "align") == 0
    assert abs(cents(daemon.listen(0.3)[:, 0], 330)) < 10
    client.request(*hush)
    assert level(daemon.listen(0.1, skip=0.2)) < -90
    client.request(*free)
    client.request(*unload)
    assert client.pages("/server/list") == []


def test_sonic_pi_clusters_a_folder_and_reads_its_lists(client, tmp_path, tmp_path_factory):
    def listed(verb):
        code = f'{answer(client, f"/corpus/c/{verb}")}\ngg_send "/json", JSON.generate(gg_{verb}(:c))'
        return json.loads(evaluate(code)[0][1][1])

    play(
        client,
        f"""
        gg_corpus :c, "{tones_folder(tmp_path_factory)}", features: [:mfcc, :chroma]
        gg_corpus_set :c, mode: :neat, weights: {{chroma: 0.5}}, cycle: true
        gg_corpus_export :c, "{tmp_path}/c.gexf"
    """,
    )
    info = client.request("/corpus/c/info")[0].arguments
    assert {"mfcc,chroma", "chroma:0.5", "neat"} <= set(info)
    assert "1950.wav" in _text(tmp_path / "c.gexf")
    pitches, clusters = (
        [int(re.search(r"(\d+)\.wav", path)[1]) for path in listed("sounds")],
        listed("clusters"),
    )
    assert sorted(tuple(sorted(pitches[sound] for sound in sounds)) for sounds in clusters) == [LOW, HIGH]
    assert sorted(listed("path")) == [0, 1]
    play(client, "gg_corpus_free :c")
    assert client.pages("/server/list") == []


def test_sonic_pi_exports_the_best_loop_glides_and_restores_a_scene(client, save, tmp_path):
    client.request("/buffer/s/load", save(tone(220)))
    best = client.pages("/buffer/s/loops", 2)[:2]
    play(
        client,
        f"""{answer(client, "/buffer/s/loops", 2)}
        gg_looper :a, :s, query: gg_loops(:s, count: 2)[0].take(2)
        gg_export :a, "{tmp_path}/loop.wav", bits: 16
        gg_master 0.5
        gg_save "{tmp_path}/set.json"
    """,
    )
    assert soundfile.info(tmp_path / "loop.wav").subtype == "PCM_16"
    play(client, "gg_set :a, pan: 1, query: [0, 1], glide: 600; gg_master 1, 600")
    wait_until(lambda: 0 < client.get("a", "pan") < 0.2)
    play(client, f'gg_restore "{tmp_path}/set.json", 0.05')
    assert (client.get("a", "pan"), client.status()["gain"]) == (0, 0.5)
    assert client.get("a", "query") == pytest.approx(best)


def test_both_record_the_input(tmp_path):
    with Daemon("--inputs", 2) as daemon:
        client = daemon.client()
        play(client, f'gg_record :pi, 0.5, channels: 1; gg_write :pi, "{tmp_path}/take.wav"')
        take = soundfile.info(tmp_path / "take.wav")
        assert (take.duration, take.channels) == (0.5, 1)
        shapes.finish(client, buffer="tidal", record=-0.25)
        assert client.info("tidal")["duration"] == 0.25
