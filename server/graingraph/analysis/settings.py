"""The settings of an analysis: the keys of `/buffer/<b>/load`."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from graingraph import limits
from graingraph.errors import BadArgument
from graingraph.parameters import Parameter, Table

# Called with the share of the work that is done. It may raise, to cancel the work.
Progress = Callable[[float], None]


def no_progress(done: float) -> None:
    """Ignore a report of progress."""


def stage(progress: Progress, start: float, end: float) -> Progress:
    """Report one stage's 0–1 as the part from `start` to `end` of the whole."""
    return lambda done: progress(start + (end - start) * done)


@dataclass(frozen=True)
class Settings:
    """`LOAD_KEYS` describes the fields."""

    window: int = 2048
    hop: int = 512
    bands: int = 64
    fmin: float = 20.0
    fmax: float = 16000.0
    offset: float = 0.0
    duration: float = 0.0
    onset_method: str = "flux"

    def __post_init__(self) -> None:
        if self.fmin >= self.fmax:
            raise BadArgument(f"fmin ({self.fmin:g} Hz) must be below fmax ({self.fmax:g} Hz)")
        if self.hop > self.window // 2:
            raise BadArgument(f"hop ({self.hop}) can be at most half the window ({self.window}); lower hop")

    @classmethod
    def parse(cls, pairs: Iterable[tuple[str, object]]) -> "Settings":
        """Settings from a user's key/value pairs. A window given alone keeps the usual overlap of 4."""
        values = LOAD_KEYS.parse(pairs)
        if "window" in values:
            values.setdefault("hop", int(values["window"]) // 4)
        return cls(**values)  # type: ignore[arg-type]


_LONGEST = limits.RECORDING_SECONDS

LOAD_KEYS = Table(
    Parameter("window", "int", Settings.window, "Length of a frame", 128, 16384, "samples"),
    Parameter(
        "hop",
        "int",
        Settings.hop,
        "Step between frames: at most half the window, and a quarter of it unless given",
        32,
        8192,
        "samples",
    ),
    Parameter("bands", "int", Settings.bands, "Number of Mel bands", 4, 256),
    Parameter("fmin", "float", Settings.fmin, "Lower edge of the bands", 0, 20000, "Hz"),
    Parameter("fmax", "float", Settings.fmax, "Upper edge of the bands", 100, 96000, "Hz"),
    Parameter("offset", "float", Settings.offset, "Where in the file to begin", 0, 100 * _LONGEST, "s"),
    Parameter("duration", "float", Settings.duration, "How much to load; 0 is all", 0, 100 * _LONGEST, "s"),
    Parameter(
        "onset_method",
        "text",
        Settings.onset_method,
        "Onsets from spectral flux, or from the distance between frames as in the paper",
        choices=("flux", "distance"),
    ),
)
