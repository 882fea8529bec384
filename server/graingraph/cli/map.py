"""`graingraph map`"""

from typing import Annotated

import typer

from graingraph.cli.analyze import warn_of_damage
from graingraph.cli.console import Json, Pairs, Verbose, log, print_json, progress_line, split_pairs
from graingraph.errors import printable, quoted


def map_sounds(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Sound files.")],
    plot: Annotated[str | None, typer.Option(metavar="PNG", help="Draw the map.")] = None,
    settings: Pairs = None,
    json: Json = False,
    verbose: Verbose = False,
) -> None:
    """Cut sounds into grains, and lay them out in a square by timbre.

    The keys of --set are grain, grain_hop, segment, features, scale, silence, layout, seed, offset and
    duration.
    """
    from graingraph.analysis.settings import LOAD_KEYS
    from graingraph.analysis.timbre.pipeline import build_map
    from graingraph.analysis.timbre.settings import MAP_KEYS, MapSettings
    from graingraph.control.memory import default_budget
    from graingraph.files.decode import decode
    from graingraph.files.paths import find_file, output_path
    from graingraph.parameters import Table

    asked = Table(*MAP_KEYS, LOAD_KEYS["offset"], LOAD_KEYS["duration"]).parse(split_pairs(settings))
    offset, duration = float(asked.pop("offset", 0)), float(asked.pop("duration", 0))
    paths = [find_file(file) for file in files]
    picture = output_path(plot, suffixes=[".png"]) if plot is not None else None
    sounds, budget = {}, default_budget()
    for source, path in enumerate(paths):
        sound = decode(path, offset=offset, duration=duration, max_bytes=budget)
        warn_of_damage(sound)
        sounds[source] = sound.samples, sound.samplerate
        budget -= sound.samples.nbytes
    with progress_line("analysing") as progress:
        found = build_map(sounds, MapSettings.parse(asked.items()), progress)
    for source in sorted(sounds.keys() - found.models.keys()):
        log.warning("warning: %s is silent, and has no grains on the map", quoted(files[source]))
    if picture:
        from graingraph.files.map_plot import plot_map

        plot_map(found, {source: (paths[source].name, rate) for source, (_, rate) in sounds.items()}, picture)

    columns = found.points.tolist(), found.sources.tolist(), found.starts.tolist(), found.lengths.tolist()
    rows = [
        (x, y, files[source], start / sounds[source][1], length / sounds[source][1])
        for (x, y), source, start, length in zip(*columns, strict=True)
    ]
    if json:
        points = [dict(zip(("x", "y", "file", "start", "duration"), row, strict=True)) for row in rows]
        print_json({"points": points, "stress": found.stress})
        return
    log.info("grains %d, stress %.3f, scale %.3g", len(rows), found.stress, found.scale)
    for x, y, file, start, length in rows:
        print(f"{x:.4f} {y:.4f} {start:9.3f} {length:6.3f}  {printable(file)}")
