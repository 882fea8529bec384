"""A folder for `graingraph render --voice tour`."""

from collections.abc import Collection
from pathlib import Path

from graingraph.analysis.corpus.settings import CorpusSettings
from graingraph.cli.console import log, progress_line
from graingraph.errors import BadArgument, Failure, quoted
from graingraph.files.corpus import load_corpus
from graingraph.files.excerpts import Excerpt, Part, read_excerpt
from graingraph.files.paths import find_file
from graingraph.voices.tour.library import Library


def library_of(folder: str, pairs: list[tuple[str, str]], outputs: Collection[Path | None]) -> Library:
    """None of its sounds may be among the `outputs`."""
    settings, place = CorpusSettings.parse(pairs), find_file(folder)
    with progress_line("analysing") as progress:
        corpus = load_corpus(place, settings, progress=progress)
    for path in corpus.paths:
        if path.resolve() in outputs:
            raise BadArgument(f"{quoted(path)} is one of the folder's sounds; write to another folder")
    for path, reason in corpus.skipped:
        log.warning("skipped %s: %s", quoted(corpus.name(path)), reason)
    lost: set[Path] = set()

    def fetch(part: Part) -> Excerpt:
        try:
            return read_excerpt(part)
        except Failure as error:
            if part.path not in lost:
                lost.add(part.path)
                log.warning("warning: the tour goes on without a sound: %s", error)
            raise

    return Library(corpus, fetch)
