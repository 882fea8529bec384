"""`graingraph corpus`"""

from typing import Annotated

import typer

from graingraph.cli.console import Json, Pairs, Verbose, log, print_json, progress_line, split_pairs
from graingraph.errors import printable, quoted


def corpus(
    folder: Annotated[str, typer.Argument(metavar="DIR", help="A folder of sounds; it may be nested.")],
    export: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE", help="Write the networks as .gexf, .graphml or .json; may be repeated."),
    ] = None,
    plot: Annotated[
        str | None, typer.Option(metavar="PNG", help="Draw the histogram, the network and the route.")
    ] = None,
    settings: Pairs = None,
    json: Json = False,
    verbose: Verbose = False,
) -> None:
    """Cluster a folder of sounds, and list the clusters along the shortest route through them.

    The keys of --set are features, measures, weights, threshold, mode, cover, cycle, solver,
    energy_weighting, shrinkage and local_scaling.
    """
    from graingraph.analysis.corpus.settings import CorpusSettings
    from graingraph.files.corpus import load_corpus
    from graingraph.files.corpus_export import EXPORT_SUFFIXES, export_corpus, summary
    from graingraph.files.paths import find_file, output_path

    chosen = CorpusSettings.parse(split_pairs(settings))
    place = find_file(folder)
    exports = [output_path(name, suffixes=EXPORT_SUFFIXES) for name in export or ()]
    picture = output_path(plot, suffixes=[".png"]) if plot is not None else None
    with progress_line("analysing") as progress:
        loaded = load_corpus(place, chosen, progress=progress)
    for label, notes in (("skipped", loaded.skipped), ("warning:", loaded.warnings)):
        for path, note in notes:
            log.warning("%s %s: %s", label, quoted(loaded.name(path)), note)
    for path in exports:
        export_corpus(loaded, path)
    if picture:
        from graingraph.files.corpus_plot import plot_corpus

        plot_corpus(loaded, picture)

    if json:
        print_json(summary(loaded))
        return
    found = loaded.clustering
    log.info(
        "sounds %d, clusters %d, threshold %.4g", len(loaded.paths), len(found.clusters), found.threshold
    )
    for cluster in found.path:
        print(f"cluster {cluster}")
        for sound in found.clusters[cluster]:
            print(f"  {printable(loaded.name(loaded.paths[sound]))}")
