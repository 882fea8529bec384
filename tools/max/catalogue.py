"""What the server's tables do not say: each object's outlets, and how its help patch plays it.

Users' cords depend on `outlets`, so never change those of an object that has been released. An event that a
kind gains later needs no entry: it leaves by the rightmost outlet, under its name.
"""

from typing import NamedTuple

from graingraph.analysis.corpus.settings import CORPUS_KEYS
from graingraph.analysis.settings import LOAD_KEYS
from graingraph.analysis.timbre.settings import MAP_KEYS
from graingraph.parameters import Table
from graingraph.voices import KINDS
from graingraph.voices.base import Event, Voice


class Source(NamedTuple):
    """A noun that voices play. `verbs` make one, with `keys`; those in `lists` give pages."""

    noun: str
    summary: str
    verbs: tuple[str, ...]
    keys: Table
    lists: tuple[str, ...]

    @property
    def name(self) -> str:
        return f"graingraph.{self.noun}"


class Instrument(NamedTuple):
    """A kind of voice. In its help the mouse sets `gesture`, and `controls` get a slider or a toggle."""

    kind: str
    source: Source
    outlets: tuple[str, ...]
    gesture: str
    invitation: str
    controls: tuple[str, ...]
    # An event whose first two values are positions, to show under the waveform.
    span: str = ""
    # What a click on one of the song's sections does. With this, `controls` must have `detail`.
    sections: str = ""

    @property
    def name(self) -> str:
        return f"graingraph.{self.kind}"

    @property
    def voice(self) -> type[Voice]:
        return KINDS[self.kind]

    @property
    def events(self) -> list[Event]:
        by_name = {event.name: event for event in self.voice.events}
        return [by_name[name] for name in self.outlets]


BUFFER = Source(
    "buffer",
    "Loads a sound file into the server, or takes its live input, for voices to play.",
    ("load", "record"),
    LOAD_KEYS,
    ("onsets", "clusters", "sections", "loops", "waveform", "links"),
)
MAP = Source(
    "map",
    "Lays the grains of buffers out on a plane by their timbre, for an explorer to play.",
    ("new",),
    MAP_KEYS,
    ("points", "nearest"),
)
CORPUS = Source(
    "corpus",
    "Sorts a folder of sounds into clusters and finds a route through them, for a tour to play.",
    ("load",),
    CORPUS_KEYS,
    ("sounds", "skipped", "points", "centres", "histogram", "clusters", "path", "tree"),
)
SOURCES = (BUFFER, MAP, CORPUS)

_MIX = ("rate", "pan", "gain")
EXPLORER = Instrument(
    "explorer",
    MAP,
    outlets=("position", "grain"),
    gesture="query",
    invitation="Drag over the dots: each is a grain. With play off, they sound only while the mouse is down.",
    controls=(
        "radius",
        "density",
        "jitter",
        "grain_duration",
        "rate",
        "attack",
        "decay",
        "sustain",
        "release",
        "pan",
        "gain",
    ),
)
TOUR = Instrument(
    "tour",
    CORPUS,
    outlets=("position", "sound"),
    gesture="seek",
    invitation="Each dot is a sound, in its cluster's colour. The line is the path, and the ring what plays.",
    controls=("cluster", "dwell", "overlap", "sound_duration", *_MIX),
)
INSTRUMENTS = (
    Instrument(
        "looper",
        BUFFER,
        outlets=("position", "loop"),
        gesture="query",
        invitation="Drag across the waveform. The bar below it shows the loop that was found nearby.",
        controls=("threshold", "level_tolerance", "min_duration", "quantize", "detail", *_MIX),
        span="loop",
        sections="Or click a section of the song, to loop it where its letter first comes.",
    ),
    Instrument(
        "granulator",
        BUFFER,
        outlets=("position", "cluster"),
        gesture="start",
        invitation="Click in the waveform to hold the sound at that place.",
        controls=("threshold", "randomness", "forgetfulness", "phase", "steady", *_MIX),
    ),
    Instrument(
        "montage",
        BUFFER,
        outlets=("position", "jump"),
        gesture="start",
        invitation="Click in the waveform to go there. The bar below it spans the latest jump.",
        controls=("threshold", "min_duration", "min_distance", "randomness", *_MIX),
        span="jump",
    ),
    Instrument(
        "jukebox",
        BUFFER,
        outlets=("position", "jump", "entered"),
        gesture="start",
        invitation="Load a song, and click in the waveform to go there. The bar below spans the latest jump.",
        controls=("randomness", "forgetfulness", "detail", *_MIX),
        span="jump",
        sections="Click a section of the song, to stay in those with its letter. The first tab roams again.",
    ),
    EXPLORER,
    TOUR,
)
