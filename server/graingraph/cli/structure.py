"""`graingraph structure`"""

from typing import Annotated

import typer

from graingraph.cli.analyze import warn_of_damage
from graingraph.cli.console import Json, Pairs, Verbose, log, print_json, progress_line, split_pairs


def structure(
    file: Annotated[str, typer.Argument(help="A sound file.")],
    lab: Annotated[
        str | None, typer.Option(metavar="FILE", help="Write the sections as labels for Audacity.")
    ] = None,
    plot: Annotated[
        str | None, typer.Option(metavar="PNG", help="Draw the affinity matrix and every level.")
    ] = None,
    settings: Pairs = None,
    json: Json = False,
    verbose: Verbose = False,
) -> None:
    """Divide a song into sections, and give those that repeat the same letter.

    The keys of --set are offset, duration, detail (2 to 10 section types), selector and method.
    """
    from graingraph.analysis.structure.result import DETAILS, letter
    from graingraph.analysis.structure.settings import StructureSettings
    from graingraph.control.memory import default_budget
    from graingraph.files.decode import decode
    from graingraph.files.paths import find_file, output_path
    from graingraph.files.structures import structure_of, write_labels

    asked, path = StructureSettings.parse(split_pairs(settings)), find_file(file)
    labels = output_path(lab, suffixes=[".lab", ".txt"]) if lab is not None else None
    picture = output_path(plot, suffixes=[".png"]) if plot is not None else None
    sound = decode(path, offset=asked.offset, duration=asked.duration, max_bytes=default_budget())
    warn_of_damage(sound)
    with progress_line("analysing") as progress:
        found = structure_of(sound, progress, plain=asked.method == "paper")
    detail = asked.detail_of(found)
    if labels:
        write_labels(found.sections(detail), labels)
    if picture:
        from graingraph.files.structure_plot import plot_structure

        plot_structure(found, picture, detail)

    def lettered(level: int) -> list[tuple[float, float, str]]:
        return [(start, end, letter(label)) for start, end, label in found.sections(level)]

    if json:
        print_json(
            {
                "sections": lettered(detail),
                "detail": detail,
                "levels": {level: lettered(level) for level in DETAILS},
                "beats": (found.beats / found.samplerate).tolist(),
                "note": found.note,
            }
        )
        return
    if found.note:
        log.info("note: %s", found.note)
    for start, end, label in lettered(detail):
        print(f"{start:9.3f} {end:9.3f}  {label}")
