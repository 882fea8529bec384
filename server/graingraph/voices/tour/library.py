"""What a tour plays: a corpus's routes, and its sounds on request."""

from collections import Counter
from collections.abc import Callable
from weakref import WeakValueDictionary

from graingraph.files.corpus import Corpus
from graingraph.files.excerpts import Excerpt, Part, part_of, read_excerpt
from graingraph.voices.tour.routes import Route, along_path, around_tree

ROUTES = ("path", "tree")
_FULL_RATE = 44100

# It returns None while the part is on its way, and raises a Failure if that cannot be read.
Fetch = Callable[[Part], Excerpt | None]


class Library:
    """It lasts as long as the sounds do: tours take up a new clustering as they play."""

    def __init__(self, corpus: Corpus, fetch: Fetch = read_excerpt) -> None:
        self.corpus, self.routes, self._fetch = corpus, _routes(corpus), fetch
        # The usual rate, so that few sounds are converted; but not one so low that others lose by it.
        rates = Counter(rate for rate in corpus.samplerates if rate >= _FULL_RATE)
        self.samplerate = rates.most_common(1)[0][0] if rates else max(corpus.samplerates)
        self.channels = max(corpus.channels)
        self._held: WeakValueDictionary[Part, Excerpt] = WeakValueDictionary()

    def adopt(self, corpus: Corpus) -> None:
        """Take another clustering of the same sounds."""
        if _layout(corpus) != _layout(self.corpus):
            self.routes = _routes(corpus)
        self.corpus = corpus

    def excerpt(self, sound: int, place: float, seconds: float) -> Excerpt | None:
        """As `Fetch`. One that some tour still holds is not read again."""
        part = part_of(
            self.corpus.paths[sound], self.corpus.durations[sound], place, seconds, self.samplerate
        )
        found = self._held.get(part) or self._fetch(part)
        if found:
            self._held[part] = found
        return found


def _layout(corpus: Corpus) -> tuple[object, ...]:
    found = corpus.clustering
    return found.clusters, found.path, [edge[:2] for edge in found.tree], corpus.settings.cycle


def _routes(corpus: Corpus) -> dict[str, Route]:
    found = corpus.clustering
    return {
        "path": along_path(found.clusters, found.path, bool(corpus.settings.cycle)),
        "tree": around_tree(found.clusters, (edge[:2] for edge in found.tree), found.path[0]),
    }
