"""Where a jukebox may go, worked out ahead so that it can never run out of song.

Beat i plays from mark i to mark i + 1. At a mark the voice plays on, or takes a link to another mark.
Its home is the beats that it keeps to: the part of the song that it can return from, or one section.
"""

from itertools import pairwise

import numpy as np

from graingraph.analysis.frames import Frames
from graingraph.analysis.structure.result import NO_LINK, Structure
from graingraph.arrays import Flags, Floats2D, Ints, Ints2D, Longs, Longs2D
from graingraph.engine.structs import Struct

ANY_SECTION = -1
_BAR = 4
_FEWEST_MARKS = 2 * _BAR + 1
# A part that the song's own links return from must be this large, or the whole song is looped instead.
_SMALLEST_HOME = 4 * _BAR
_SMALLEST_SHARE = 0.2
_QUIET_DB = 20
_CANDIDATES = 512


class Plan(Struct):
    """A row for each mark. Its last column is for a bridge: a link of ours, where the song has none."""

    labels: Ints
    home: Flags
    targets: Ints2D  # NO_LINK where there is none
    landings: Longs2D
    # At an exit the voice must jump. Its escape is the column to take there, and on the way back.
    exits: Flags
    escapes: Ints
    # The end of home, if the song's own links lead back from there to what has been heard least; or 0.
    last_exit: int


class Song:
    """A recording's marks, and its plans, which are made when first wanted."""

    def __init__(self, structure: Structure, frames: Frames) -> None:
        self._structure = structure
        self._has_beats = len(structure.beats) >= _FEWEST_MARKS
        self.marks: Longs = structure.beats
        if not self._has_beats:
            self.marks = np.unique(np.linspace(0, frames.sample_count, _FEWEST_MARKS).astype(np.int64))
        self.steady = bool(structure.steady) and self._has_beats
        starts = np.minimum(self.marks // frames.hop, frames.count - 1)
        sizes = np.maximum(np.diff(starts, append=frames.count), 1)
        self._levels = np.add.reduceat(frames.level, starts) / sizes
        sounds = np.column_stack([np.add.reduceat(frames.roots, starts) / sizes[:, None], self._levels / 40])
        # Two marks make a good seam if the beats before them sound alike, and those after them too.
        self._surroundings: Floats2D = np.hstack([np.vstack([sounds[:1], sounds[:-1]]), sounds]).astype("f4")
        self._plans: dict[tuple[int, int], Plan] = {}

    def plan(self, detail: int, section: int) -> Plan:
        labels = self._structure.labels(detail) if self._has_beats else np.zeros(len(self.marks), np.int32)
        section = min(section, int(labels[:-1].max()))
        if (detail, section) not in self._plans:
            self._plans[detail, section] = self._new_plan(np.ascontiguousarray(labels), section)
        return self._plans[detail, section]

    def _new_plan(self, labels: Ints, section: int) -> Plan:
        count, links = len(self.marks), self._structure.links
        plan = Plan(
            labels=labels,
            home=np.zeros(count, np.bool_),
            targets=np.full((count, links.targets.shape[1] + 1), NO_LINK, np.int32),
            landings=np.zeros((count, links.targets.shape[1] + 1), np.int64),
            exits=np.zeros(count, np.bool_),
            escapes=np.full(count, NO_LINK, np.int32),
        )
        if self._has_beats:
            plan.targets[:, :-1], plan.landings[:, :-1] = links.targets, links.landings
        near = np.abs(plan.targets - np.arange(count)[:, None]) < _BAR
        plan.targets[near | (plan.targets == count - 1)] = NO_LINK
        whole = section == ANY_SECTION or labels.max() == 0 or section not in labels[:-1]
        if not whole:
            self._chain(plan, _runs(labels[:-1] == section))
        elif not _keep_to_returns(plan):
            self._chain(plan, [self._audible()])
        plan.targets[~plan.home[plan.targets]] = NO_LINK
        away = np.flatnonzero(~plan.home & ~plan.exits)
        if whole:
            # An introduction leads home by itself. An ending is played out, if the voice is sent there.
            away = away[away > plan.home.argmax()]
            plan.targets[: plan.home.argmax() + 1] = NO_LINK
            last_bar = self._audible()[1] - _BAR
            away = away[away > last_bar]
        self._lead_home(plan, away)
        return plan

    def _audible(self) -> tuple[int, int]:
        """The beats between the song's fades."""
        levels = self._levels[:-1]
        loud = np.flatnonzero(levels >= np.percentile(levels, 75) - _QUIET_DB)
        return int(loud[0]), int(loud[-1]) + 1

    def _costs(self, sources: Longs, targets: Longs) -> Floats2D:
        here, there = self._surroundings[sources], self._surroundings[targets]
        costs: Floats2D = (here**2).sum(axis=1)[:, None] + (there**2).sum(axis=1) - 2 * here @ there.T
        return np.maximum(costs, 0)

    def _bridge(self, plan: Plan, mark: int, target: int) -> None:
        plan.targets[mark, -1], plan.landings[mark, -1] = target, self.marks[target]
        plan.exits[mark], plan.escapes[mark] = True, plan.targets.shape[1] - 1

    def _chain(self, plan: Plan, runs: list[tuple[int, int]]) -> None:
        """Make the runs of beats home, and bridge from near the end of each to near the start of the next."""
        runs = [run for run in runs if run[1] - run[0] >= 2 * _BAR] or [max(runs, key=lambda r: r[1] - r[0])]
        entries, exits = [], []
        for (first, stop), (next_first, next_stop) in pairwise([*runs, runs[0]]):
            sources = stop - np.arange(min(_BAR, (stop - first + 3) // 4))
            targets = next_first + np.arange(min(_BAR, (next_stop - next_first + 3) // 4))
            # Music in four is best left and rejoined at the same place in the bar.
            off_the_bar = (sources[:, None] - targets) % _BAR != 0
            costs = (self._costs(sources, targets) + 1e-3) * np.where(off_the_bar, 3, 1)
            row, column = np.unravel_index(costs.argmin(), costs.shape)
            exits.append(int(sources[row]))
            entries.append(int(targets[column]))
        for index, (mark, target) in enumerate(zip(exits, entries, strict=True)):
            plan.home[entries[index - 1] : mark] = True
            self._bridge(plan, mark, target)

    def _lead_home(self, plan: Plan, away: Longs) -> None:
        """In each bar of the marks that are `away`, make the one with the best seam home an exit."""
        home = np.flatnonzero(plan.home)
        candidates = home[:: len(home) // _CANDIDATES | 1]
        last = len(self.marks) - 1
        for first in range(0, len(away), 1024):
            marks = away[first : first + 1024]
            costs = self._costs(marks, candidates)
            linked = (plan.targets[marks] != NO_LINK).any(axis=1)
            best = np.where(linked, -1, costs.min(axis=1))
            chosen = {bar + int(best[bar : bar + _BAR].argmin()) for bar in range(0, len(marks), _BAR)}
            for index in chosen | set(np.flatnonzero(marks == last).tolist()):
                mark = int(marks[index])
                if linked[index]:
                    plan.exits[mark], plan.escapes[mark] = True, (plan.targets[mark] != NO_LINK).argmax()
                elif not plan.home[mark : mark + _BAR].any():  # Otherwise it is about to arrive by itself.
                    self._bridge(plan, mark, int(candidates[costs[index].argmin()]))


def _runs(flags: Flags) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _keep_to_returns(plan: Plan) -> bool:
    """Make home the longest stretch whose beats all lead to each other, if that is long enough.

    Those are the spans of the backward links, joined where they overlap.
    """
    count = len(plan.home)
    marks, reach = np.arange(count), np.where(plan.targets == NO_LINK, count, plan.targets)
    earliest = reach.min(axis=1)
    # The earliest beat that a link from a later mark leads to.
    later = np.append(np.minimum.accumulate(earliest[::-1])[::-1][1:], count)
    stretches = []
    for mark in marks[(earliest < marks) & (later >= marks)].tolist():
        first = int(earliest[mark])
        while later[first] < first:
            first = int(later[first])
        stretches.append((first, mark))
    first, stop = max(stretches, key=lambda stretch: stretch[1] - stretch[0], default=(0, 0))
    if stop - first < max(_SMALLEST_HOME, _SMALLEST_SHARE * count):
        return False
    plan.home[first:stop] = plan.exits[stop] = True
    # The way back: from each landing, play on to the link that leads furthest.
    mark = stop
    while True:
        plan.escapes[mark], landing = reach[mark].argmin(), int(earliest[mark])
        if landing == first:
            break
        mark = landing + 1 + int(earliest[landing + 1 :].argmin())
    plan.last_exit = stop
    return True
