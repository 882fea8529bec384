"""`graingraph analyze`"""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated

import typer

from graingraph.cli.console import Json, Pairs, Verbose, log, print_json, progress_line, split_pairs
from graingraph.errors import printable

if TYPE_CHECKING:
    from graingraph.files.decode import Sound
    from graingraph.files.recording import Recording


def analyze(
    file: Annotated[str, typer.Argument(help="A sound file.")],
    plot: Annotated[str | None, typer.Option(metavar="PNG", help="Draw the analysis.")] = None,
    settings: Pairs = None,
    json: Json = False,
    verbose: Verbose = False,
) -> None:
    """Analyse a sound file, and print what was found."""
    from graingraph.files.paths import output_path

    picture = output_path(plot, suffixes=[".png"]) if plot is not None else None
    recording = load(file, split_pairs(settings))
    if picture:
        from graingraph.files.plots import plot_analysis

        plot_analysis(recording, picture)
    summary = recording.summary()
    if json:
        print_json(
            {**summary, "onsets": recording.onset_seconds(), "clusters": recording.analysis.labels.tolist()}
        )
        return
    for key, value in summary.items():
        print(f"{key:<11}{value:.3f} s" if isinstance(value, float) else f"{key:<11}{value}")


def load(file: str, pairs: Iterable[tuple[str, object]]) -> "Recording":
    from graingraph.analysis.settings import Settings
    from graingraph.control.memory import default_budget
    from graingraph.files.paths import find_file
    from graingraph.files.recording import load_recording

    settings, path = Settings.parse(pairs), find_file(file)
    with progress_line("analysing") as progress:
        recording = load_recording(path, settings, default_budget(), progress)
    warn_of_damage(recording.sound)
    return recording


def warn_of_damage(sound: "Sound") -> None:
    for warning in sound.warnings:
        log.warning("warning: %s", printable(warning))
