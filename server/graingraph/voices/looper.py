"""The looper (paper 4.1). Control finds the loop; the kernel only goes round it."""

from collections.abc import Iterable, Mapping
from typing import ClassVar

from graingraph import limits
from graingraph.analysis.loops import Loop, nearest_loop
from graingraph.analysis.structure.result import Structure
from graingraph.compiled import realtime
from graingraph.engine.head import SHORTEST_FADE, Head, align, cut, leap, new_head, play_head, splice
from graingraph.engine.line import Line, report
from graingraph.engine.memory import ZERO
from graingraph.engine.structs import Struct
from graingraph.errors import BadArgument
from graingraph.files.loop_wav import Cycle
from graingraph.parameters import Parameter, Table, Value
from graingraph.voices.base import (
    ALIGN,
    COMMON,
    DETAIL,
    JUMP,
    LEVEL_TOLERANCE,
    NO_SECTION,
    NO_SEEK,
    POSITION,
    THRESHOLD,
    BufferVoice,
    Event,
    section,
)

_SEARCH = {
    "start",
    "end",
    "threshold",
    "level_tolerance",
    "quantize",
    "min_duration",
    "align",
    "section",
    "detail",
}
# A quantised loop's length may move this far to match the waveform.
_BEAT_REACH_SECONDS = 0.0002


class LooperState(Struct):
    """The seam is a crossfade of `seam` samples, from `leave` on to `land` on. Control writes the floats."""

    start: float
    leave: float
    land: float
    seam: float
    seek: float
    entering: float  # the loop is new, and the head may lie before it
    head: Head


@realtime
def _steer(state: LooperState, line: Line, offset: int) -> None:
    """Between crossfades: begin one if the head is at the seam, or is not where it should be."""
    head, leave, land, seam = state.head, int(state.leave), int(state.land), int(state.seam)
    goal = int(state.seek)
    lost = head.position > leave or (state.entering and head.position < land)
    if goal >= leave or (goal < 0 and lost):
        goal = int(state.start)
    state.seek, state.entering = NO_SEEK, 0.0
    if goal >= 0 and line.resuming and offset == 0:
        cut(head, min(goal, leave))
    elif goal >= 0:
        # The leap must be over before the seam begins.
        goal = min(goal, max(leave - 2 * head.seam, int(state.start)))
        leap(head, goal, leave - goal)
    if head.position == leave and head.fade_left == 0:
        report(line, JUMP, offset + seam // 2, leave + seam // 2, land + seam // 2)
        splice(head, land, seam)


def _kernel(state: LooperState, line: Line, count: int) -> None:
    head, done = state.head, ZERO
    if line.resuming:
        cut(head, head.position)
    while done < count:
        size = count - done
        if head.fade_left == 0:
            _steer(state, line, done)
        if head.fade_left == 0:
            size = min(size, int(state.leave) - head.position)
        done += play_head(head, line.samples, line.written + done, size)


class Looper(BufferVoice):
    kind = "looper"
    summary = "Loops between the two linked moments that lie nearest to a query."
    parameters = Table(
        Parameter("start", "float", 0.0, "Where the loop should begin"),
        Parameter("end", "float", 1.0, "Where the loop should end"),
        THRESHOLD,
        LEVEL_TOLERANCE,
        Parameter("quantize", "switch", 0, "Loop a whole number of beats"),
        Parameter("min_duration", "float", 0.1, "Shortest loop", 0.01, limits.RECORDING_SECONDS, "s"),
        section("Set the query to this section, where it first comes; 0 is A, and -1 is off"),
        DETAIL,
        ALIGN,
        *COMMON,
    )
    events = (POSITION, Event("loop", ("start", "end", "distance"), "The loop that was found for the query"))
    groups: ClassVar = {"query": ("start", "end")}
    state_type = LooperState
    kernel = staticmethod(_kernel)
    state: LooperState
    cycle: Cycle  # the latest that was written to the state

    @classmethod
    def parse(cls, pairs: Iterable[tuple[str, object]]) -> tuple[dict[str, Value], list[BadArgument]]:
        """Moving the query by hand turns `section` off."""
        values, errors = super().parse(pairs)
        if "start" in values or "end" in values:
            values.setdefault("section", NO_SECTION)
        return values, errors

    @classmethod
    def grouped(cls, group: str, values: dict[str, Value]) -> dict[str, Value]:
        return dict(zip(("start", "end"), sorted(values.values()), strict=True))

    def prepare(self) -> LooperState:
        samples, frames = self.recording.sound.samples, self.recording.analysis.frames
        self._probe = new_head(samples, frames)
        self._found: tuple[Loop, Value] | None = None
        return LooperState(head=new_head(samples, frames), seek=len(samples))

    def apply(self, changed: Mapping[str, Value]) -> None:
        if _SEARCH.isdisjoint(changed):
            return
        if self.structure and self.values["section"] != NO_SECTION:
            self._aim_at_section(self.structure)
        loop = nearest_loop(
            self.recording.analysis,
            self.number_of("start"),
            self.number_of("end"),
            threshold=self.number_of("threshold"),
            level_tolerance=self.number_of("level_tolerance"),
            min_duration=self.number_of("min_duration"),
            quantize=bool(self.values["quantize"]),
        )
        if self._found != (loop, self.values["align"]):
            self._found = loop, self.values["align"]
            self._play(loop)
        self.unsent.add("loop")

    def _aim_at_section(self, structure: Structure) -> None:
        sections = structure.sections(int(self.values["detail"]))
        wanted = min(int(self.values["section"]), max(label for _, _, label in sections))
        start, end, _ = next(found for found in sections if found[2] == wanted)
        self.derived.update(start=start / structure.duration, end=end / structure.duration)
        self.values.update(self.derived)

    def _play(self, loop: Loop) -> None:
        total = len(self.recording.sound.samples)
        start, end = self._fitted(loop)
        length = end - start
        # The crossfade needs sound beyond the loop's ends. With little of that, it is short.
        seam = max(1, min(self._probe.seam, length // 2, max(total - length, SHORTEST_FADE)))
        lead = seam if loop.on_onset else seam // 2  # An attack comes after the fade, not under it.
        self.cycle = cycle = Cycle.of(start, length, seam, lead, total)
        settings = {
            "start": cycle.start,
            "leave": cycle.leave,
            "land": cycle.land,
            "seam": seam,
            "entering": 1,
        }
        for name, value in settings.items():
            self.write(self.state, name, value)
        self.notify("loop", max(start, 0) / total, min(end / total, 1.0), loop.distance)

    def _fitted(self, loop: Loop) -> tuple[int, int]:
        """The loop's ends, moved to where the waveforms match."""
        probe, start, end = self._probe, loop.start, loop.end
        if not loop.on_beat:
            margin = probe.seam
            if end - start > 4 * margin:
                start, end = max(start, margin), min(end, len(probe.samples) - margin)
        if not self.values["align"]:
            return start, end
        reach = round(_BEAT_REACH_SECONDS * self.recording.sound.samplerate) if loop.on_beat else probe.reach
        reach = min(reach, (end - start) // 2)
        if loop.on_beat and (start < probe.seam // 2 or end + probe.seam // 2 > len(probe.samples)):
            return start, end
        # Where the best match could shorten the loop below its minimum, look among longer ones.
        shortest = round(self.number_of("min_duration") * self.recording.sound.samplerate)
        bias = 0 if loop.on_beat or end - start < shortest else max(0, shortest - (end - start - reach))
        shift = align(probe, end, start - bias, reach) - bias
        return start + shift - shift // 2, end - shift // 2

    def go_to(self, position: float) -> None:
        self.write(self.state, "seek", position * len(self.recording.sound.samples))

    @property
    def sample(self) -> int:
        return self.state.head.position
