"""The jukebox's walk. Each beat's wear is counted, and links toward what has been heard more are closed."""

from collections.abc import Mapping
from weakref import WeakKeyDictionary

import numpy as np

from graingraph.analysis.structure.result import NO_LINK
from graingraph.arrays import Ints, Longs, Longs2D
from graingraph.compiled import realtime
from graingraph.engine.dice import Dice, uniform
from graingraph.engine.head import Head, best_shift, cut, new_head, play_head, splice
from graingraph.engine.line import Line, report
from graingraph.engine.memory import ZERO, caster
from graingraph.engine.structs import Struct, resident
from graingraph.files.recording import Recording
from graingraph.parameters import Parameter, Table, Value
from graingraph.voices.base import (
    COMMON,
    DETAIL,
    JUMP,
    JUMP_EVENT,
    NO_SEEK,
    POSITION,
    BufferVoice,
    Event,
    section,
)
from graingraph.voices.jukebox.plan import Plan, Song

_ENTERED = 2  # the code of the kernel's event
_LONG_AGO = -(2**62)
_NO_GOAL = 2**62
# A seam ends this long before its beat, to leave the attack whole.
_CLEARANCE_SECONDS = 0.004
_BEAT_REACH_SECONDS = 0.002

_plan_at = caster(Plan)
_songs: WeakKeyDictionary[Recording, Song] = WeakKeyDictionary()


class JukeboxState(Struct):
    # Control writes these.
    randomness: float
    forgetfulness: float  # in samples
    plan: float  # an address
    seek: float  # a sample
    seek_mark: float  # the first mark that comes after it

    head: Head
    dice: Dice
    marks: Longs
    seam: int
    lead: int  # how long before its mark a seam begins
    reach: int
    mark: int  # the next one
    label: int
    played: int
    goal: int  # the beat that it is on the way back to
    followed: int  # the plan for which the wear is counted
    wear: Ints
    taken: Longs2D  # when each link last was


@realtime
def _hurries_the_exit(state: JukeboxState, plan: Plan, target: int) -> bool:
    """Whether skipping to `target` would bring the voice to the last link before that has rested."""
    if not plan.last_exit or target < state.mark:
        return False
    arrival = state.played + state.marks[plan.last_exit] - state.marks[target]
    return bool(arrival - state.taken[plan.last_exit, plan.escapes[plan.last_exit]] <= state.forgetfulness)


@realtime
def _choose(state: JukeboxState, plan: Plan, mark: int) -> int:
    """One of the mark's open links, or NO_LINK."""
    targets, chosen, count = plan.targets[mark], NO_LINK, 0
    most_wear = 2**31 if plan.exits[mark] else state.wear[mark] + 1
    for link in range(len(targets) - 1):
        rested = state.played - state.taken[mark, link] > state.forgetfulness
        if link == plan.escapes[mark] or targets[link] == NO_LINK or not rested:
            continue
        if state.wear[targets[link]] <= most_wear and not _hurries_the_exit(state, plan, targets[link]):
            count += 1
            chosen = link if uniform(state.dice) * count < 1 else chosen
    return chosen


@realtime
def _least_worn(state: JukeboxState, plan: Plan) -> int:
    best, least = 0, 2**31
    for beat in range(len(state.wear)):
        if plan.home[beat] and state.wear[beat] < least:
            best, least = beat, state.wear[beat] + 0
    return best


@realtime
def _decide(state: JukeboxState, plan: Plan, mark: int) -> int:
    link = NO_LINK
    if plan.exits[mark] and plan.last_exit:
        state.goal = _least_worn(state, plan)
    elif state.goal == _NO_GOAL and uniform(state.dice) < state.randomness:
        link = _choose(state, plan, mark)
    if link == NO_LINK and (plan.exits[mark] or state.goal != _NO_GOAL):
        link = plan.escapes[mark] + 0
    if link != NO_LINK:
        state.taken[mark, link] = state.played
        if plan.targets[mark, link] <= state.goal:
            state.goal = _NO_GOAL
    return link


@realtime
def _enter(state: JukeboxState, plan: Plan, line: Line, offset: int, beat: int) -> None:
    if plan.labels[beat] != state.label:
        state.label = plan.labels[beat]
        report(line, _ENTERED, offset, state.label, ZERO)


@realtime
def _pass_mark(state: JukeboxState, plan: Plan, line: Line, offset: int) -> None:
    head, beat = state.head, state.mark
    landing = leaving = state.marks[beat]
    if state.seek != NO_SEEK:
        beat = min(int(state.seek_mark), len(state.marks) - 2)
        landing, state.seek, state.goal = state.marks[beat], NO_SEEK, _NO_GOAL
    else:
        link = _decide(state, plan, beat)
        if link != NO_LINK:
            beat, landing = plan.targets[beat, link] + 0, plan.landings[beat, link]
    if beat != state.mark:
        middle = head.position + state.seam // 2
        landing += best_shift(head, middle, middle + landing - leaving, state.reach)
        report(line, JUMP, offset + leaving - head.position, leaving, landing)
        splice(head, head.position + landing - leaving, state.seam)
    state.wear[beat] += 1
    state.mark = beat + 1
    _enter(state, plan, line, offset + state.lead, beat)


def _kernel(state: JukeboxState, line: Line, count: int) -> None:
    head, plan, done = state.head, _plan_at(int(state.plan)), ZERO
    if state.followed != int(state.plan):
        state.followed, state.goal = int(state.plan), _NO_GOAL
        for beat in range(len(state.wear)):
            state.wear[beat] = 0
    if line.resuming and state.seek != NO_SEEK:
        cut(head, int(state.seek))
        state.mark, state.seek, state.goal = int(state.seek_mark), NO_SEEK, _NO_GOAL
        _enter(state, plan, line, done, max(state.mark - 1, 0))
    while done < count:
        if head.fade_left == 0 and head.position >= state.marks[state.mark] - state.lead:
            _pass_mark(state, plan, line, done)
        size = head.fade_left or max(1, state.marks[state.mark] - state.lead - head.position)
        size = play_head(head, line.samples, line.written + done, min(size, count - done))
        state.played += size
        done += size


class Jukebox(BufferVoice):
    kind = "jukebox"
    summary = "Plays a song beat by beat, and sometimes jumps to the same place in a repetition."
    parameters = Table(
        Parameter("start", "float", 0.0, "Where to begin; a change goes there on the next beat"),
        Parameter("randomness", "float", 0.25, "Chance of a jump at a beat that has a link"),
        Parameter("forgetfulness", "float", 30.0, "Time before a link can be chosen again", 0, 3600, "s"),
        DETAIL,
        section("Go to this section and stay there; 0 is A, and -1 is any"),
        *COMMON,
    )
    events = (POSITION, JUMP_EVENT, Event("entered", ("label",), "The section that the voice has come into"))
    state_type = JukeboxState
    kernel = staticmethod(_kernel)
    state: JukeboxState

    @classmethod
    def needs_structure(cls, values: Mapping[str, Value]) -> bool:
        return True

    def prepare(self) -> JukeboxState:
        sound, frames = self.recording.sound, self.recording.analysis.frames
        if self.structure is None:
            raise ValueError("a jukebox needs the recording's structure")
        if self.recording not in _songs:
            _songs[self.recording] = Song(self.structure, frames)
        song = self._song = _songs[self.recording]
        head, shortest = new_head(sound.samples, frames), int(np.diff(song.marks).min())
        seam = max(1, min(head.seam, shortest // 2))
        reach = round(_BEAT_REACH_SECONDS * sound.samplerate) if song.steady else head.reach
        state = JukeboxState(
            head=head,
            dice=Dice(),
            marks=song.marks,
            seam=seam,
            lead=seam + min(round(_CLEARANCE_SECONDS * sound.samplerate), shortest // 4),
            reach=min(reach, head.reach, shortest // 4),
            label=-1,
            goal=_NO_GOAL,
            wear=resident(len(song.marks), np.int32),
            taken=np.full(self._plan().targets.shape, _LONG_AGO, np.int64),
        )
        # The audio thread knows a plan by its address alone, so the song has to live as long as the state.
        state.keep(song)
        return state

    def apply(self, changed: Mapping[str, Value]) -> None:
        self.forward(changed, self.state, ("randomness",))
        if "forgetfulness" in changed:
            samples = self.number_of("forgetfulness") * self.recording.sound.samplerate
            self.write(self.state, "forgetfulness", samples)
        if "seed" in changed:
            self.write(self.state.dice, "new_seed", self.seed)
        if "detail" in changed or "section" in changed:
            self.write(self.state, "plan", self._plan().address)
        if "start" in changed:
            self.go_to(self.number_of("start"))

    def go_to(self, position: float) -> None:
        marks, plan = self._song.marks, self._plan()
        sample = min(round(position * len(self.recording.sound.samples)), int(marks[-2]))
        mark = int(np.searchsorted(marks, sample))
        if not self.number and self.number_of("section") >= 0 and plan.labels.any() and not plan.home[mark]:
            mark = int(plan.home.argmax())
            sample = int(marks[mark])
        self.write(self.state, "seek", sample)
        self.write(self.state, "seek_mark", mark)

    def describe(self, code: int, first: float, second: float) -> tuple[str, tuple[Value, ...]]:
        if code != _ENTERED:
            return super().describe(code, first, second)
        self.notices["entered"] = (int(first),)
        return "entered", (int(first),)

    @property
    def sample(self) -> int:
        return self.state.head.position

    def _plan(self) -> Plan:
        return self._song.plan(int(self.values["detail"]), int(self.values["section"]))
