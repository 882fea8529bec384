"""`graingraph loops`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from graingraph.cli.analyze import load
from graingraph.cli.console import Json, Pairs, Verbose, log, print_json, progress_line, split_pairs
from graingraph.errors import BadArgument, quoted

if TYPE_CHECKING:
    from graingraph.analysis.ranking.pipeline import RankedLoop
    from graingraph.files.decode import Sound
    from graingraph.files.loop_wav import ExportSettings


def loops(
    file: Annotated[str, typer.Argument(help="A sound file.")],
    count: Annotated[
        int | None, typer.Option(metavar="N", help="Most loops to list; 10 unless given.")
    ] = None,
    min_duration: Annotated[float | None, typer.Option(metavar="SECONDS", help="Shortest loop.")] = None,
    max_duration: Annotated[float | None, typer.Option(metavar="SECONDS", help="Longest loop.")] = None,
    near: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="About where the loops should begin.")
    ] = None,
    export: Annotated[
        str | None, typer.Option(metavar="WAV", help="Write a loop for a sampler, with loop points.")
    ] = None,
    rank: Annotated[int, typer.Option(metavar="N", min=1, help="Which loop to export; 1 is the best.")] = 1,
    intro: Annotated[
        bool, typer.Option("--intro", help="Export all that comes before the loop too.")
    ] = False,
    bits: Annotated[int | None, typer.Option(metavar="16|24", help="Size of an exported sample.")] = None,
    settings: Pairs = None,
    json: Json = False,
    verbose: Verbose = False,
) -> None:
    """List a sound's best distinct loops: start and end in seconds, and distance.

    --set takes the keys of a buffer's load and loops, and of a looper's export.
    """
    from dataclasses import replace

    from graingraph.analysis.ranking.pipeline import rank_loops
    from graingraph.analysis.ranking.settings import LOOP_KEYS, LoopSettings
    from graingraph.analysis.settings import LOAD_KEYS
    from graingraph.files.loop_wav import EXPORT_KEYS, SUFFIXES, ExportSettings, check_not_source
    from graingraph.files.paths import find_file, output_path
    from graingraph.parameters import Table, as_number

    flags = {"count": count, "min_duration": min_duration, "max_duration": max_duration, "bits": bits}
    pairs: list[tuple[str, object]] = [*split_pairs(settings), *[("intro", 1)] * intro]
    pairs += [(key, value) for key, value in flags.items() if value is not None]
    Table(*LOAD_KEYS, *LOOP_KEYS, *EXPORT_KEYS).parse(pairs)
    loading, ranking, exporting = (
        [pair for pair in pairs if pair[0] in keys] for keys in (LOAD_KEYS, LOOP_KEYS, EXPORT_KEYS)
    )
    asked = LoopSettings.parse(ranking)
    path = None if export is None else output_path(export, suffixes=SUFFIXES)
    if path:
        check_not_source(path, [find_file(file)])
    elif exporting or rank > 1:
        raise BadArgument("--rank, --intro and --bits describe an export; add --export FILE.wav")

    recording = load(file, loading)
    sound, asked = recording.sound, replace(asked, count=max(asked.count, rank))
    if near is not None:
        asked = replace(asked, position=min(max(as_number(near, "--near") / sound.duration, 0), 1))
    with progress_line("ranking") as progress:
        found = rank_loops(sound.samples, recording.analysis, asked, progress)
    if path:
        if rank > len(found):
            raise BadArgument(f"--rank is {rank}, but only {len(found)} loop(s) were found; lower it")
        _export(path, sound, found[rank - 1], ExportSettings.parse(exporting))
    rows = [(loop.start / sound.samplerate, loop.end / sound.samplerate, loop.distance) for loop in found]
    if json:
        print_json({"loops": [dict(zip(("start", "end", "distance"), row, strict=True)) for row in rows]})
        return
    print(f"{'rank':>4} {'start':>10} {'end':>10} {'length':>10} {'distance':>9}")
    for number, (start, end, distance) in enumerate(rows, 1):
        print(f"{number:4} {start:10.4f} {end:10.4f} {end - start:10.4f} {distance:9.3f}")


def _export(path: Path, sound: "Sound", loop: "RankedLoop", settings: "ExportSettings") -> None:
    from graingraph.files.loop_wav import ranked_cycle, write_loop

    exported = write_loop(path, sound, ranked_cycle(sound, loop.start, loop.end), settings)
    if exported.warning:
        log.warning("warning: %s", exported.warning)
    log.info("wrote %s, which loops from sample %d to %d", quoted(path), exported.start, exported.end - 1)
