"""The corpora: named folders of sounds, clustered, for tours to play."""

import asyncio
from collections.abc import Callable, Coroutine, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from graingraph import limits
from graingraph.analysis.corpus.settings import CorpusSettings
from graingraph.analysis.settings import Progress
from graingraph.control.fetcher import Fetcher
from graingraph.control.jobs import Job, Jobs, relay
from graingraph.control.sources import Source, Sources
from graingraph.control.worker import Task
from graingraph.errors import Failure, NotFound, OverLimit, quoted
from graingraph.files.corpus import Corpus, load_corpus, recluster
from graingraph.files.folder import list_folder
from graingraph.files.paths import find_file
from graingraph.files.recording import file_stamp
from graingraph.threads import in_thread
from graingraph.voices.tour.library import Library

_SUPERSEDED = "the work was cancelled by a later load into the same corpus"


class Survey(NamedTuple):
    """Two loads with the same survey find the same sounds."""

    folder: Path
    stamps: dict[Path, tuple[int, ...]]
    skipped: list[tuple[Path, str]]


class CorpusSource(Source[Library]):
    noun = "corpus"

    def __init__(self, name: str) -> None:
        super().__init__(name)
        # Those of its content.
        self.folder: Path | None = None
        self.settings = CorpusSettings()
        self.survey: Survey | None = None
        # What the latest requests ask for.
        self.wanted_folder = ""
        self.wanted = self.settings
        self.job: Job | None = None


Change = Callable[[CorpusSource], Coroutine[Any, Any, None]]
Work = Coroutine[Any, Any, CorpusSource]


class Corpora(Sources[CorpusSource]):
    """A corpus's changes take turns, and one that fails leaves it as it was.

    Each uses the latest settings, so a fader's stream of `set` costs few clusterings.
    """

    def __init__(
        self, jobs: Jobs, fetcher: Fetcher, media: Sequence[Path], changed: Callable[[CorpusSource], None]
    ) -> None:
        super().__init__(CorpusSource, limits.CORPORA, "load one with /corpus/<name>/load <folder>", changed)
        self._jobs, self._fetcher, self._media = jobs, fetcher, media

    def load(
        self, name: str, text: str, settings: CorpusSettings, *, confined: bool, progress: Progress
    ) -> Work:
        if len(self) >= limits.CORPORA and name not in list(self):
            raise OverLimit(f"there are {limits.CORPORA} corpora already; free one")
        source = self._open_request(name)
        if source.requests > 1 and text != source.wanted_folder:
            self._cancel(source, Failure(_SUPERSEDED))
        source.wanted_folder, source.wanted = text, settings
        return self._in_turn(source, partial(self._load, text, confined, progress))

    def change(self, source: CorpusSource, pairs: Iterable[tuple[str, object]], progress: Progress) -> Work:
        source.wanted = (source.wanted if source.requests else source.settings).changed(pairs)
        return self._in_turn(self._open_request(source.name), partial(self._recluster, progress))

    async def _in_turn(self, source: CorpusSource, change: Change) -> CorpusSource:
        with self._closing_request(source):
            async with source.turn:
                source.check_not_freed()
                await change(source)
        return source

    async def _load(self, text: str, confined: bool, progress: Progress, source: CorpusSource) -> None:
        survey = await in_thread(partial(self._survey, text, confined))
        source.check_not_freed()
        if text != source.wanted_folder:
            raise Failure(_SUPERSEDED)
        if survey == source.survey:
            await self._recluster(progress, source)
            return
        self._fetcher.start()
        task = partial(load_corpus, survey.folder, source.wanted, self._media if confined else ())
        corpus = await self._run(source, task, progress)
        known, before = source.content, source.survey.stamps if source.survey else {}
        unchanged = all(before.get(path) == survey.stamps.get(path) for path in corpus.paths)
        if known and unchanged and known.corpus.paths == corpus.paths:
            known.adopt(corpus)
        else:
            source.content = Library(corpus, self._fetcher.fetch)
        source.folder, source.settings, source.survey = corpus.folder, corpus.settings, survey

    def _survey(self, text: str, confined: bool) -> Survey:
        folder = find_file(text, self._media, confined=confined)
        listing = list_folder(folder, self._media if confined else ())
        return Survey(folder, {path: file_stamp(path) for path in listing.files}, listing.skipped)

    async def _recluster(self, progress: Progress, source: CorpusSource) -> None:
        library = source.content
        if library is None:
            raise NotFound(f"corpus {quoted(source.name)} was not loaded: {source.failure}")
        if source.wanted != source.settings:
            library.adopt(
                await self._run(source, partial(recluster, library.corpus, source.wanted), progress)
            )
            source.settings = library.corpus.settings

    async def _run(self, source: CorpusSource, task: Task, progress: Progress) -> Corpus:
        job = source.job = Job(lambda: task, relay([progress]))
        try:
            self._jobs.submit(job)
            corpus: Corpus = await asyncio.wrap_future(job.result)
        finally:
            source.job = None
        source.check_not_freed()
        return corpus

    def _cancel(self, source: CorpusSource, reason: Failure) -> None:
        if source.job:
            self._jobs.cancel(source.job, Failure(str(reason)))
