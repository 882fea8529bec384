"""What is asked of a ranking: the keys of `/buffer/<b>/loops`."""

from collections.abc import Iterable
from dataclasses import dataclass

from graingraph import limits
from graingraph.errors import BadArgument
from graingraph.parameters import Parameter, Table

MOST_LOOPS = 50
ANYWHERE = -1.0
SHORTEST_LOOP_SECONDS = 0.01
SHORTEST_RECORDING_SECONDS = 0.05
_USUAL_MIN_SECONDS = 2.0


@dataclass(frozen=True)
class LoopSettings:
    """`LOOP_KEYS` describes the fields."""

    count: int = 10
    min_duration: float = 0.0
    max_duration: float = 0.0
    position: float = ANYWHERE

    def __post_init__(self) -> None:
        if 0 < self.max_duration < self.min_duration:
            raise BadArgument(
                f"min_duration ({self.min_duration:g} s) is above max_duration ({self.max_duration:g} s); "
                "swap them, or leave one out"
            )

    @classmethod
    def parse(cls, pairs: Iterable[tuple[str, object]]) -> "LoopSettings":
        values = LOOP_KEYS.parse(pairs)
        values["count"] = values.get("count") or cls.count
        return cls(**values)  # type: ignore[arg-type]

    def lengths(self, sample_count: int, samplerate: int) -> tuple[int, int]:
        """The shortest and the longest loop of a recording, in samples."""
        duration = sample_count / samplerate
        if duration < SHORTEST_RECORDING_SECONDS:
            raise BadArgument(
                f"the recording lasts {duration:.3g} s, too little to compare two places in it; "
                f"use one of at least {SHORTEST_RECORDING_SECONDS:g} s"
            )
        if round(self.min_duration * samplerate) > sample_count:
            raise BadArgument(
                f"min_duration is {self.min_duration:g} s, but the recording lasts {duration:g} s; lower it"
            )
        longest = min(self.max_duration or duration, duration)
        shortest = self.min_duration or min(_USUAL_MIN_SECONDS, longest / 4)
        least, most = (max(round(max(s, SHORTEST_LOOP_SECONDS) * samplerate), 1) for s in (shortest, longest))
        return least, most


_LONGEST = limits.RECORDING_SECONDS

LOOP_KEYS = Table(
    Parameter("count", "int", LoopSettings.count, "Most loops to list; 0 is the default", 0, MOST_LOOPS),
    Parameter(
        "min_duration",
        "float",
        LoopSettings.min_duration,
        "Shortest loop; 0 is 2 s, or a quarter of the longest if that is less",
        0,
        _LONGEST,
        "s",
    ),
    Parameter(
        "max_duration", "float", LoopSettings.max_duration, "Longest loop; 0 is no limit", 0, _LONGEST, "s"
    ),
    Parameter("position", "float", ANYWHERE, "About where the loops should begin; -1 is anywhere", -1, 1),
)
