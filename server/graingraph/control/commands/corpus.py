"""`/corpus/<name>/…`"""

import logging
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from functools import partial
from itertools import chain

from graingraph.analysis.corpus.settings import CorpusSettings
from graingraph.control.request import Command, Later, Outcome, Request, table
from graingraph.errors import printable, quoted
from graingraph.files.corpus import Corpus
from graingraph.files.corpus_export import EXPORT_SUFFIXES, export_corpus
from graingraph.files.networks import home_clusters
from graingraph.files.paths import output_path
from graingraph.parameters import Value, as_pairs, as_text
from graingraph.threads import in_thread

Rows = Iterable[Iterable[Value]]

log = logging.getLogger(__name__)


def _load(request: Request) -> Later:
    text, corpora = as_text(request.arguments[0], "the folder"), request.server.corpora
    settings = CorpusSettings.parse(as_pairs(request.arguments[1:]))
    loading = corpora.load(
        request.name, text, settings, confined=request.sender.remote, progress=request.progress
    )
    before = corpora[request.name].survey, corpora[request.name].settings

    async def finish() -> Outcome:
        source = await loading
        if source.content and (source.survey, source.settings) != before:
            corpus = source.content.corpus
            request.reply("progress", 1.0)
            for warning in _warnings(request, corpus):
                log.warning("%s: warning: %s", request.address, printable(warning))
                request.reply("warning", warning)
            log.info("corpus %s holds %s, %d sounds", source.name, quoted(corpus.folder), len(corpus.paths))
            request.announce(str(corpus.folder))
        return None

    return finish()


def _warnings(request: Request, corpus: Corpus) -> Iterator[str]:
    """One for each kind of trouble, since a folder may have thousands of cases."""
    listed = f"; {request.address_of('skipped')} lists them"
    for notes, fate, more in ((corpus.skipped, "skipped", listed), (corpus.warnings, "used in part", "")):
        if notes:
            path, reason = notes[0]
            if len(notes) == 1:
                yield f"{quoted(corpus.name(path))} was {fate}: {reason}"
            else:
                yield f"{len(notes)} files were {fate}, such as {quoted(corpus.name(path))} ({reason}){more}"


def _set(request: Request) -> Later:
    corpora, pairs = request.server.corpora, as_pairs(request.arguments)
    changing = corpora.change(corpora[request.name], pairs, request.progress)

    async def finish() -> Outcome:
        settings = asdict((await changing).settings)
        request.announce(*chain.from_iterable((key, settings[key]) for key in dict(pairs)))
        return None

    return finish()


def _listing(verb: str, width: int, help: str, rows: Callable[[Corpus], Rows]) -> Command:
    def run(request: Request) -> Later:
        source = request.server.corpora[request.name]

        async def answer() -> Outcome:
            corpus = (await source.loaded()).corpus
            values = await in_thread(lambda: [value for row in rows(corpus) for value in row])
            return await request.reply_in_pages(values, width)

        return answer()

    return Command(verb, "", help, run, slow=True)


def _memberships(corpus: Corpus) -> Rows:
    return ((number, sound) for number, sounds in enumerate(corpus.clustering.clusters) for sound in sounds)


def _points(corpus: Corpus) -> Rows:
    found = corpus.clustering
    return (
        (x, y, home) for (x, y), home in zip(found.sound_points.tolist(), home_clusters(found), strict=True)
    )


def _histogram(corpus: Corpus) -> Rows:
    edges = corpus.clustering.histogram_edges.tolist()
    return zip(edges[:-1], edges[1:], corpus.clustering.histogram_counts.tolist(), strict=True)


def _info(request: Request) -> Later:
    source = request.server.corpora[request.name]

    async def answer() -> Outcome:
        library = await source.loaded()
        corpus = library.corpus
        facts = {
            "folder": str(corpus.folder),
            "sounds": len(corpus.paths),
            "clusters": len(corpus.clustering.clusters),
            "skipped": len(corpus.skipped),
            "duration": sum(corpus.durations),
            "samplerate": library.samplerate,
            "channels": library.channels,
            **asdict(corpus.settings),
            "threshold": float(corpus.clustering.threshold),
            "automatic": int(corpus.settings.threshold == 0),
        }
        request.reply("info", *chain.from_iterable(facts.items()))
        return None

    return answer()


def _export(request: Request) -> Later:
    server, text = request.server, as_text(request.arguments[0], "the path")
    source = server.corpora[request.name]

    async def finish() -> Outcome:
        corpus = (await source.loaded()).corpus
        where = partial(output_path, confined=request.sender.remote, suffixes=EXPORT_SUFFIXES)
        path = await in_thread(partial(where, text, server.output_dir))
        await in_thread(partial(export_corpus, corpus, path))
        return (str(path),)

    return finish()


def _free(request: Request) -> None:
    request.server.free_source(request.server.corpora[request.name], request.time)
    request.announce()


COMMANDS = table(
    Command(
        "load",
        "folder [k v…]",
        "Analyses and clusters the sounds under a folder, with `progress` and any `warning`. With an "
        "unchanged folder and the same keys it changes nothing",
        _load,
        slow=True,
        ahead=True,
    ),
    Command("set", "k v…", "Clusters again without analysing again. Tours play on", _set, slow=True),
    Command(
        "info",
        "",
        "Replies `k v…`: `folder sounds clusters skipped duration samplerate channels`, the keys of `load` "
        "with the `threshold` in use, and whether that is `automatic`",
        _info,
        slow=True,
    ),
    _listing(
        "sounds",
        1,
        "Pages of the sounds' paths, in the order of their indices",
        lambda corpus: ([str(path)] for path in corpus.paths),
    ),
    _listing(
        "skipped",
        2,
        "Pages of path and reason, for the files that were left out",
        lambda corpus: ((str(path), reason) for path, reason in corpus.skipped),
    ),
    _listing("points", 3, "Pages of x, y and nearest cluster for each sound, to draw it", _points),
    _listing(
        "centres",
        2,
        "Pages of x and y for each cluster, among those points",
        lambda corpus: corpus.clustering.cluster_points.tolist(),
    ),
    _listing("histogram", 3, "Pages of low, high and count: the distances between all sounds", _histogram),
    _listing("clusters", 2, "Pages of cluster and sound; a sound may be in several", _memberships),
    _listing(
        "path",
        1,
        "Pages of the clusters, in the order of the shortest path",
        lambda corpus: [corpus.clustering.path],
    ),
    _listing(
        "tree",
        3,
        "Pages of cluster, cluster and distance: the edges of the minimum spanning tree",
        lambda corpus: corpus.clustering.tree,
    ),
    Command(
        "export",
        "path",
        "Writes the networks to a .gexf, .graphml or .json file. `/done` adds its path",
        _export,
        slow=True,
    ),
    Command("free", "", "Frees the corpus, and fades out and frees its voices", _free, ahead=True),
)
