"""One named voice: what it should be, and what is sounding."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from graingraph.control.glides import Glide
from graingraph.control.messages import Peer
from graingraph.control.sources import Source
from graingraph.engine.rings import AT_ONCE
from graingraph.files.recording import Recording
from graingraph.parameters import Value
from graingraph.voices.base import Gestures, Voice


@dataclass(eq=False)
class Slot:
    name: str
    kind: type[Voice[Any]]
    source: Source[Any]
    values: dict[str, Value]
    # What is sounding, and from where. It lags behind the fields above while a source loads.
    voice: Voice[Any] | None = None
    sounding: Source[Any] | None = None
    # Not yet committed.
    changed: dict[str, Value] = field(default_factory=dict)
    seek: float | None = None
    gestures: Gestures = field(default_factory=Gestures)
    time: int = AT_ONCE
    renewed: bool = False
    # The parameters that subscribers have not been told of, and who changed each.
    authors: dict[str, Peer | None] = field(default_factory=dict)
    panicked: bool = False
    unstructured: Recording | None = None  # one whose structure could not be found
    glides: dict[Glide, Peer | None] = field(default_factory=dict)  # and who began each
    entrance: float = 0.0  # seconds for the next voice's first fade in, in place of `fade`

    @property
    def targets(self) -> dict[str, Value]:
        """The values, as they will be when the glides have ended."""
        return self.values | {name: last for glide in self.glides for name, (_, last) in glide.ends.items()}

    @property
    def seconds_to_silence(self) -> float:
        """Infinite, unless its gain is gliding to 0."""
        silencing = [glide for glide in self.glides if "gain" in glide.ends and not glide.ends["gain"][1]]
        return silencing[0].seconds_left if silencing else math.inf

    def stop_gliding(self, names: Collection[str]) -> None:
        for glide in self.glides:
            glide.ends = {name: ends for name, ends in glide.ends.items() if name not in names}
        self.glides = {glide: author for glide, author in self.glides.items() if not glide.over}

    def adopt_derived(self, voice: Voice[Any]) -> None:
        """Take over the parameters that the voice has set by itself, so that clients see them."""
        self.values.update(voice.derived)
        self.authors.update(dict.fromkeys(voice.derived))
        if self.glides and voice.derived:
            self.stop_gliding(voice.derived)
        voice.derived.clear()

    def perform(self, voice: Voice[Any]) -> None:
        voice.perform(self.gestures, self.time)
        self.gestures.triggers, self.gestures.fresh = [], False
