"""A walk along the graph's links, which the granulator and the montage share (paper 4.2.2).

The latest steps are kept in a ring, chained by frame, so that neither the memory nor the time
that a voice takes depends on the recording's length.
"""

from collections.abc import Mapping
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from graingraph.analysis.frames import Frames
from graingraph.analysis.pipeline import Analysis
from graingraph.arrays import Flags, Floats, Floats2D, Ints, Ints2D, Longs
from graingraph.compiled import realtime
from graingraph.engine.dice import Dice, uniform
from graingraph.engine.structs import Struct, resident
from graingraph.parameters import Parameter, Value
from graingraph.voices.base import BufferVoice

NO_LINK = -1
CLOSED = -1
LONGEST_MEMORY = 60
WALK_SETTINGS = ("threshold", "level_tolerance", "randomness", "forgetfulness")

_CHAINS = 1024

# `link` is an index into the frame's row of links. `earlier` numbers the chain's last step by a link.
_STEP = np.dtype(
    [("time", "i8"), ("earlier", "i8"), ("frame", "i4"), ("link", "i4"), ("target", "i4")], align=True
)
Steps = Annotated[NDArray[np.void], _STEP, 1]


class Walk(Struct):
    # Control writes these.
    threshold: float
    level_tolerance: float
    randomness: float
    forgetfulness: float

    targets: Ints2D
    distances: Floats2D
    level: Floats
    groups: Ints  # a link joins two frames of one group, other than CLOSED
    samplerate: float
    dice: Dice
    steps: Steps  # step n lies at n modulo the length; the first is number 1
    step_count: int
    chains: Longs
    choices: Ints  # what `open_links` found
    remembered: Flags  # all false, except within `open_links`
    _scratch = ("choices", "remembered")


def randomness(default: float) -> Parameter:
    text = "Share of the allowed links, nearest first, to choose from; 0 always takes the nearest"
    return Parameter("randomness", "float", default, text)


def forgetfulness(default: float) -> Parameter:
    return Parameter(
        "forgetfulness", "float", default, "Time before a link can be taken again", 0, LONGEST_MEMORY, "s"
    )


def clear_of_ends(frames: Frames, usable: Flags, before: int, after: int) -> Flags:
    """The `usable` frames with so many samples `before` and `after` them, unless that leaves hardly any."""
    centres = np.arange(frames.count) * frames.hop
    clear = usable & (centres >= before) & (centres + after <= frames.sample_count)
    return clear if clear.sum() > 1 else usable.copy()


def new_walk(analysis: Analysis, groups: Ints) -> Walk:
    graph, frames = analysis.graph, analysis.frames
    width = graph.targets.shape[1]
    return Walk(
        targets=graph.targets,
        distances=graph.distances,
        level=frames.level,
        groups=groups,
        samplerate=frames.samplerate,
        dice=Dice(),
        steps=resident(min(round(1.5 * LONGEST_MEMORY * frames.per_second) + 2, 2**17), _STEP),
        chains=resident(_CHAINS, np.int64),
        choices=resident(width + 1, np.int32),
        remembered=resident(width, np.bool_),
    )


def update_walk(voice: BufferVoice, walk: Walk, changed: Mapping[str, Value]) -> None:
    voice.forward(changed, walk, WALK_SETTINGS)
    if "seed" in changed:
        voice.write(walk.dice, "new_seed", voice.seed)


@realtime
def _mark_remembered(walk: Walk, frame: int, since: float, mark: bool) -> None:
    steps, number = walk.steps, walk.chains[frame % _CHAINS]
    while number > max(0, walk.step_count - len(steps)):
        step = steps[number % len(steps)]
        if step["time"] <= since:
            break
        if step["frame"] == frame:
            walk.remembered[step["link"]] = mark
        number = step["earlier"]


@realtime
def _count_within(distances: Floats, threshold: float) -> int:
    low, high = 0, len(distances)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if distances[middle] <= threshold else (low, middle)
    return low


@realtime
def open_links(walk: Walk, frame: int, now: int) -> int:
    """List in `choices` the links that may be taken from `frame` at sample `now`, and count them."""
    groups, level, choices, remembered = walk.groups, walk.level, walk.choices, walk.remembered
    targets, group, here, tolerance = walk.targets[frame], groups[frame], level[frame], walk.level_tolerance
    if group == CLOSED:
        return 0
    since, count = now - walk.forgetfulness * walk.samplerate, 0
    _mark_remembered(walk, frame, since, np.bool_(True))  # type: ignore[arg-type]
    for link in range(_count_within(walk.distances[frame], walk.threshold)):
        target = np.uint32(targets[link])
        choices[np.uint64(count)] = link
        count += (groups[target] == group) & (abs(level[target] - here) <= tolerance) & (not remembered[link])
    _mark_remembered(walk, frame, since, np.bool_(False))  # type: ignore[arg-type]
    return count


@realtime
def pick_link(walk: Walk, count: int) -> int:
    """One of the nearest `randomness` × `count` choices, or NO_LINK if there are none."""
    if count == 0:
        return NO_LINK
    link: int = walk.choices[int(uniform(walk.dice) * max(1, round(walk.randomness * count)))] + 0
    return link


@realtime
def remember(walk: Walk, frame: int, link: int, target: int, now: int) -> None:
    walk.step_count += 1
    step = walk.steps[walk.step_count % len(walk.steps)]
    step["time"], step["frame"], step["link"], step["target"] = now, frame, link, target
    if link != NO_LINK:
        step["earlier"], walk.chains[frame % _CHAINS] = walk.chains[frame % _CHAINS], walk.step_count


@realtime
def steps_since_taken(walk: Walk, frame: int, link: int, after: int) -> int:
    """How many steps before the next one this link was last taken; 0 if not since step `after`."""
    steps, number = walk.steps, walk.chains[frame % _CHAINS] + 0
    while number > max(after, walk.step_count - len(steps)):
        step = steps[number % len(steps)]
        if step["frame"] == frame and step["link"] == link:
            return int(walk.step_count + 1 - number)
        number = step["earlier"]
    return 0
