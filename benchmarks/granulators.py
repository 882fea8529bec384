"""Grains a second of CPU time, beside SuperCollider's GrainBuf: `python -m benchmarks.granulators`.

Both play mono grains, two hops long and a hop apart, from all over one recording. GrainBuf takes them from
random places; ours also searches the graph for each and, unless `align` is 0, matches it to the last.
"""

import shutil
import struct
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import psutil
import soundfile
from pythonosc.osc_message_builder import OscMessageBuilder

from benchmarks.sounds import RATE
from benchmarks.voices import REPEATS, VOICES, medley, voices_a_core

HOP = 512
SCORE_SECONDS = 30
OURS = {
    "original phase, not aligned": {"phase": 0, "align": 0},
    "original phase": {"phase": 0},
    "synthesised phase": {},
}
_AUDIO_RATE, _ABSOLUTE_VALUE = 2, 5


def synth_definition() -> bytes:
    """`Out.ar(0, GrainBuf.ar(1, Impulse.ar(rate), length, 0, 1, WhiteNoise.ar.abs, 1))`, in SCgf 2."""
    # A name, its inputs, its output count and its special index. An integer input is an earlier unit.
    units = [
        ("Impulse", [RATE / HOP, 0.0], 1, 0),
        ("WhiteNoise", [], 1, 0),
        ("UnaryOpUGen", [1], 1, _ABSOLUTE_VALUE),
        ("GrainBuf", [0, 2 * HOP / RATE, 0.0, 1.0, 2, 1.0, 0.0, -1.0, 8.0], 1, 0),
        ("Out", [0.0, 3], 0, 0),
    ]
    constants = sorted({value for unit in units for value in unit[1] if isinstance(value, float)})
    data = b"SCgf" + struct.pack(">ih7p", 2, 1, b"grains")
    data += struct.pack(f">i{len(constants)}f3i", len(constants), *constants, 0, 0, len(units))
    for name, inputs, outputs, special in units:
        data += struct.pack(
            f">{len(name) + 1}pbiih", name.encode(), _AUDIO_RATE, len(inputs), outputs, special
        )
        for value in inputs:
            data += struct.pack(
                ">ii", *((-1, constants.index(value)) if isinstance(value, float) else (value, 0))
            )
        data += bytes([_AUDIO_RATE] * outputs)
    return data + struct.pack(">h", 0)


def bundle(second: int, *messages: tuple[object, ...]) -> bytes:
    """One entry of a score file."""
    data = b"#bundle\0" + struct.pack(">II", second, 0)
    for address, *arguments in messages:
        builder = OscMessageBuilder(str(address))
        for argument in arguments:
            builder.add_arg(argument)
        data += struct.pack(">i", builder.build().size) + builder.build().dgram
    return struct.pack(">i", len(data)) + data


def scsynth_seconds(folder: Path, voices: int) -> float:
    """The CPU time that scsynth takes to render so many granulators."""
    score, out = folder / "score.osc", folder / "out.wav"
    setup = [("/d_recv", synth_definition()), ("/b_allocRead", 0, str(folder / "medley.wav"))]
    synths = [("/s_new", "grains", -1, 0, 0)] * voices
    score.write_bytes(bundle(0, *setup) + bundle(0, *synths) + bundle(SCORE_SECONDS, ("/c_set", 0, 0)))
    command = ["scsynth", "-D", "0", "-i", "0", "-o", "1", "-z", "256", "-N", score, "_", out, str(RATE)]
    before = psutil.Process().cpu_times()
    subprocess.run([*command, "WAV", "float"], check=True, capture_output=True, timeout=50)
    after = psutil.Process().cpu_times()
    if voices and not soundfile.read(out, start=-RATE)[0].any():
        raise RuntimeError("scsynth is silent")
    return after.children_user + after.children_system - before.children_user - before.children_system


def main() -> None:
    print("| Grains a second | Measured | Required | |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        recording, theirs = medley(60, folder), 0.0
        if shutil.which("scsynth"):
            costs = [
                scsynth_seconds(Path(folder), VOICES) - scsynth_seconds(Path(folder), 0)
                for _ in range(REPEATS)
            ]
            theirs = VOICES * SCORE_SECONDS * RATE / HOP / float(np.median(costs))
    print(f"| scsynth's GrainBuf | {f'{theirs:,.0f}' if theirs else 'not installed'} | none | |")
    for name, values in OURS.items():
        ours = voices_a_core("granulator", recording, 2, values) * RATE / HOP
        beside = f" ({ours / theirs:.2f}× GrainBuf)" if theirs else ""
        print(f"| Granulator, {name} | {ours:,.0f}{beside} | none | |", flush=True)


if __name__ == "__main__":
    main()
