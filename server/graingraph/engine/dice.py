"""Random numbers for the audio thread, by SplitMix64."""

import numpy as np

from graingraph.compiled import realtime
from graingraph.engine.structs import Struct

_KEEP_SEED = -1.0


class Dice(Struct):
    new_seed: float  # control writes this
    state: int


@realtime
def uniform(dice: Dice) -> float:
    """The next number in [0, 1)."""
    if dice.new_seed != _KEEP_SEED:
        dice.state, dice.new_seed = int(dice.new_seed), _KEEP_SEED
    state = np.uint64(dice.state) + np.uint64(0x9E3779B97F4A7C15)
    dice.state = np.int64(state)  # type: ignore[assignment]
    mixed = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((mixed ^ (mixed >> np.uint64(31))) >> np.uint64(11)) / 2.0**53
