"""Blocking calls, kept off the event loop.

asyncio's own threads are waited for at exit, so a dead network drive or audio driver would hold up quitting.
"""

import asyncio
import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

Result = TypeVar("Result")


def _fulfil(future: Future[Result], call: Callable[[], Result]) -> None:
    if future.set_running_or_notify_cancel():
        try:
            future.set_result(call())
        except Exception as error:
            future.set_exception(error)


async def in_thread(call: Callable[[], Result]) -> Result:
    future: Future[Result] = Future()
    threading.Thread(target=_fulfil, args=(future, call), daemon=True).start()
    return await asyncio.wrap_future(future)


class Lane:
    """One thread that makes calls in order."""

    def __init__(self, name: str) -> None:
        self._calls: queue.SimpleQueue[tuple[Future[Any], Callable[[], Any]]] = queue.SimpleQueue()
        threading.Thread(target=self._serve, name=name, daemon=True).start()

    async def run(self, call: Callable[[], Result]) -> Result:
        future: Future[Result] = Future()
        self._calls.put((future, call))
        return await asyncio.wrap_future(future)

    def _serve(self) -> None:
        while True:
            _fulfil(*self._calls.get())
