"""`graingraph render`"""

import contextlib
import json
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from graingraph import limits
from graingraph.cli.analyze import load
from graingraph.cli.console import Pairs, Verbose, log, progress_line, split_pairs
from graingraph.errors import BadArgument, NotFound, Unreadable, quoted, suggestion
from graingraph.parameters import Value

if TYPE_CHECKING:
    from graingraph.arrays import Floats2D
    from graingraph.files.atlas import Atlas
    from graingraph.files.recording import Recording
    from graingraph.voices.base import Voice
    from graingraph.voices.offline import Studio
    from graingraph.voices.tour.library import Library


def render(
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="FILE", help="A .wav, .aiff, .caf or .flac file.")
    ],
    source: Annotated[str | None, typer.Argument(help="A sound file, or a folder for the tour.")] = None,
    voice: Annotated[
        str | None,
        typer.Option(metavar="KIND", help="Unless given, montage, or for a folder tour."),
    ] = None,
    seconds: Annotated[float, typer.Option(help="How long to play.")] = 30.0,
    settings: Pairs = None,
    trace: Annotated[str | None, typer.Option(metavar="FILE", help="Write the jumps as JSON.")] = None,
    scene: Annotated[
        str | None, typer.Option(metavar="FILE", help="Play a scene, at the rate that it was saved with.")
    ] = None,
    verbose: Verbose = False,
) -> None:
    """Play one voice into a file, at the source's rate, or a scene. --set takes voice and analysis keys."""
    from graingraph.files.atomic import replacing
    from graingraph.files.paths import find_file, output_path
    from graingraph.files.writing import FORMATS

    if not (math.isfinite(seconds) and 0 < seconds <= limits.RENDER_SECONDS):
        raise BadArgument(f"--seconds must be above 0, and at most {limits.RENDER_SECONDS}")
    if scene is not None:
        if source or voice or settings or trace:
            raise BadArgument(
                "a scene has its own sounds and voices; leave out the source, --voice, --set and --trace"
            )
        path = output_path(output, suffixes=FORMATS)
        _write(_scene_studio(find_file(scene), path), path, seconds)
        return
    if source is None:
        raise BadArgument("name a sound file, or a scene with --scene")
    from graingraph.voices import kind_named
    from graingraph.voices.offline import Studio

    if source.lower().endswith(".json"):
        raise BadArgument(f"{quoted(source)} is no sound; to play a scene, write --scene before it")
    kind = kind_named(voice or ("tour" if find_file(source).is_dir() else "montage"))
    values, analysis_pairs = _sort_settings(kind, split_pairs(settings))
    path, trace_path = output_path(output, suffixes=FORMATS), None if trace is None else output_path(trace)
    if len({path, trace_path, find_file(source)}) < 3:
        raise BadArgument("the source, the output and the trace must be different files")
    played = _prepare(kind, source, analysis_pairs, {path, trace_path})
    studio = Studio(played.samplerate, played.channels)
    studio.add(kind, played, values, trace=trace_path is not None)
    _write(studio, path, seconds)
    if trace_path:
        with replacing(trace_path) as temporary:
            temporary.write_text(json.dumps({"version": 1, "jumps": studio.jumps}) + "\n", encoding="utf-8")


def _scene_studio(path: Path, output: Path) -> "Studio":
    from graingraph.scenes.offline import studio_for
    from graingraph.scenes.storage import locate, read_scene

    scene = read_scene(path)
    for saved in scene.buffers.values():
        with contextlib.suppress(NotFound, Unreadable):
            if locate(saved.path, scene, path) == output:
                raise BadArgument(f"{quoted(output)} is one of the scene's sounds; name another file")
    with progress_line("loading") as progress:
        return studio_for(scene, path, progress, lambda text: log.warning("warning: %s", text))


def _write(studio: "Studio", path: Path, seconds: float) -> None:
    from graingraph.files.writing import write_sound

    engine = studio.engine
    frames = max(1, round(seconds * engine.samplerate))

    def blocks() -> Iterator["Floats2D"]:
        with progress_line("rendering") as progress:
            for number, block in enumerate(studio.blocks(frames)):
                if number % 256 == 0:
                    progress(engine.clock / frames)
                yield block

    write_sound(path, blocks(), engine.samplerate, engine.channels, frames)


def _prepare(
    kind: type["Voice[Any]"], source: str, pairs: list[tuple[str, str]], outputs: set[Path | None]
) -> "Recording | Atlas | Library":
    if kind.source_noun == "corpus":
        from graingraph.cli.tour import library_of

        return library_of(source, pairs, outputs)
    from graingraph.analysis.settings import LOAD_KEYS
    from graingraph.analysis.timbre.settings import MapSettings
    from graingraph.files.atlas import atlas_of

    settings = MapSettings.parse(pair for pair in pairs if pair[0] not in LOAD_KEYS)
    recording = load(source, [pair for pair in pairs if pair[0] in LOAD_KEYS])
    if kind.source_noun == "buffer":
        return recording
    with progress_line("mapping") as progress:
        return atlas_of(recording.sound, settings=settings, progress=progress)


def _sort_settings(
    kind: type["Voice[Any]"], pairs: list[tuple[str, str]]
) -> tuple[dict[str, Value], list[tuple[str, str]]]:
    """The voice's values, and the analysis' pairs."""
    from graingraph.analysis.corpus.settings import CORPUS_KEYS
    from graingraph.analysis.settings import LOAD_KEYS
    from graingraph.analysis.timbre.settings import MAP_KEYS

    keys = {"buffer": [*LOAD_KEYS], "map": [*LOAD_KEYS, *MAP_KEYS], "corpus": [*CORPUS_KEYS]}
    others = [key.name for key in keys[kind.source_noun]]
    known = [*(parameter.name for parameter in kind.parameters), *kind.groups, *others]
    own: list[tuple[str, object]] = []
    for key, text in pairs:
        if key not in known:
            raise BadArgument(
                f"the {kind.kind} has no {quoted(key)}{suggestion(key, known, 'it has: ' + ', '.join(known))}"
            )
        if key in kind.groups:
            parts = tuple(re.split(r"[\s,]+", text.strip()))
            if len(parts) != len(kind.groups[key]):
                raise BadArgument(f"write --set {key}={','.join(kind.groups[key]).upper()}")
            own.append((key, parts))
        elif key in kind.parameters:
            own.append((key, text))
    values, errors = kind.parse(own)
    if errors:
        raise errors[0]
    return values, [pair for pair in pairs if pair[0] in others and pair[0] not in kind.parameters]
