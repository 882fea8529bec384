"""The part of a parameter's range that a slider covers. The server's limits are often too wide to play."""

from graingraph.parameters import Parameter

_PLAYABLE = {
    "gain": (0, 2),
    "rate": (0.25, 2),
    "fade": (0, 5),
    "out": (0, 15),
    "seed": (-1, 99),
    "level_tolerance": (0, 36),
    "min_duration": (0, 4),
    "min_distance": (0, 4),
    "forgetfulness": (0, 10),
    "clusters": (0, 20),
    "radius": (0, 0.5),
    "density": (1, 100),
    "grain_duration": (0, 1),
    "attack": (0, 1),
    "decay": (0, 1),
    "release": (0, 4),
    "cluster": (-1, 30),
    "dwell": (0, 20),
    "overlap": (0, 4),
    "sound_duration": (0, 10),
}
# The arguments of events that are places in the recording, 0–1.
POSITIONS = {"position", "start", "end", "from", "to"}


def span(parameter: Parameter) -> tuple[float, float]:
    """It lies within the server's limits, and includes the default."""
    low, high = _PLAYABLE.get(parameter.name, (parameter.low, parameter.high))
    default = float(parameter.default)
    high = 4 * default if default > high else high
    return min(max(low, parameter.low), default), min(high, parameter.high)
