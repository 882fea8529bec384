"""What buffers and maps share: a name, content that takes time to make, and voices that wait for it."""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, ClassVar, Generic, TypeVar

from graingraph.errors import Failure, NotFound, OverLimit, quoted, suggestion

LATEST = "*"

Content = TypeVar("Content")


class Source(Generic[Content]):
    noun: ClassVar[str]

    def __init__(self, name: str) -> None:
        self.name = name
        self.content: Content | None = None
        self.failure: Failure | None = None  # of the latest request
        self.freed = False
        self.requests = 0  # for new content, that have not ended
        self.idle, self.turn = asyncio.Event(), asyncio.Lock()

    @property
    def ready(self) -> bool:
        return self.content is not None and not self.requests

    @property
    def settled(self) -> bool:
        return self.ready

    async def loaded(self) -> Content:
        """Its content, once nothing is changing that."""
        await self.idle.wait()
        if self.content is None:
            raise NotFound(f"{self.noun} {quoted(self.name)} has no sound: {self.failure}")
        return self.content

    def check_not_freed(self) -> None:
        if self.freed:
            raise Failure(str(self.failure))


Kind = TypeVar("Kind", bound=Source[Any])


class Sources(ABC, Generic[Kind]):
    """The sources of one noun. `changed` is told of one whose requests have ended, or that has gone."""

    def __init__(self, kind: type[Kind], most: int, remedy: str, changed: Callable[[Kind], None]) -> None:
        self._kind, self._most, self._remedy, self._changed = kind, most, remedy, changed
        self._by_name: dict[str, Kind] = {}
        self._latest: list[str] = []

    def __len__(self) -> int:
        return len(self._by_name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_name)

    def __contains__(self, name: object) -> bool:
        return name in self._by_name

    def __getitem__(self, name: str) -> Kind:
        """The name LATEST stands for the one that was last asked for new content."""
        if name == LATEST:
            if not self._latest:
                raise NotFound(f"there is no {self._kind.noun} yet; {self._remedy}")
            name = self._latest[-1]
        if name not in self._by_name:
            raise NotFound(
                f"there is no {self._kind.noun} {quoted(name)}{suggestion(name, self, self._remedy)}"
            )
        return self._by_name[name]

    @property
    def busy(self) -> int:
        return sum(source.requests > 0 for source in self._by_name.values())

    def all(self) -> list[Kind]:
        return list(self._by_name.values())

    def free(self, source: Kind) -> None:
        source.failure = Failure(
            f"the work was cancelled, since {source.noun} {quoted(source.name)} was freed"
        )
        self._cancel(source, source.failure)
        self._forget(source)
        self._changed(source)

    def free_all(self) -> None:
        for source in self.all():
            self.free(source)

    def take_over(self, other: "Sources[Kind]") -> None:
        """Hold the `other`'s sources, which must be idle, having none of its own."""
        self._by_name, self._latest = dict(other._by_name), list(other._latest)

    @abstractmethod
    def _cancel(self, source: Kind, reason: Failure) -> None:
        """End any job that is making its content."""

    def _open_request(self, name: str) -> Kind:
        """The source exists as soon as this returns, so that messages can wait for it."""
        if name not in self._by_name:
            if len(self) >= self._most:
                raise OverLimit(f"there are {self._most} {self._kind.noun}s already; free one")
            self._by_name[name] = self._kind(name)
        self._latest = [other for other in self._latest if other != name] + [name]
        source = self._by_name[name]
        source.requests += 1
        source.idle.clear()
        return source

    @contextmanager
    def _closing_request(self, source: Kind) -> Iterator[None]:
        try:
            yield
        except Failure as error:
            if not source.freed:
                source.failure = type(error)(str(error))  # Without its traceback, which holds arrays.
            raise
        finally:
            source.requests -= 1
            if not source.requests:
                source.idle.set()
                if not source.freed:
                    if source.content is None:
                        self._forget(source)
                    self._changed(source)

    def _forget(self, source: Kind) -> None:
        source.freed, source.content = True, None
        del self._by_name[source.name]
        self._latest.remove(source.name)
