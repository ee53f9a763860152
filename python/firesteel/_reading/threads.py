"""Work on several threads, whose results come in order. The core releases the GIL."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Generic, TypeVar

_Item = TypeVar("_Item")
_Input = TypeVar("_Input")

# A job that is this far ahead of the reader waits for it.
_MOST_HELD_BYTES = 128 << 20


def cores() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1


def in_order(
    jobs: Iterable[Callable[[threading.Event], Iterable[_Item]]],
    threads: int,
    size_of: Callable[[_Item], int] = lambda _: 0,
) -> Generator[_Item]:
    """Each job's items in turn. A job is given an event that is set once nobody wants them."""
    stop, waiting = threading.Event(), iter(jobs)
    running: deque[_Job[_Item]] = deque()
    try:
        while True:
            running.extend(
                _Job(job, stop, size_of) for job in islice(waiting, threads - len(running))
            )
            if not running:
                return
            yield from running[0].items()
            running.popleft()
    finally:
        stop.set()
        for job in running:
            job.discard()


def each(
    work: Callable[[_Input, threading.Event], _Item], inputs: Sequence[_Input], threads: int
) -> list[_Item]:
    if len(inputs) == 1:
        return [work(inputs[0], threading.Event())]
    return list(in_order((partial(_one, work, one) for one in inputs), threads))


def _one(
    work: Callable[[_Input, threading.Event], _Item], one: _Input, stop: threading.Event
) -> list[_Item]:
    return [work(one, stop)]


class _Job(Generic[_Item]):
    def __init__(
        self,
        job: Callable[[threading.Event], Iterable[_Item]],
        stop: threading.Event,
        size_of: Callable[[_Item], int],
    ) -> None:
        self._held: deque[tuple[_Item, int]] = deque()
        self._held_bytes = 0
        self._has_ended = False
        self._error: BaseException | None = None
        self._changed = threading.Condition()
        # A reader that is left unfinished must not keep the interpreter from ending.
        threading.Thread(
            target=self._run, args=(job, stop, size_of), name="firesteel", daemon=True
        ).start()

    def items(self) -> Iterator[_Item]:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._held or self._has_ended)
                if not self._held:
                    break
                item, size = self._held.popleft()
                self._held_bytes -= size
                self._changed.notify()
            yield item
        if self._error:
            raise self._error

    def discard(self) -> None:
        """Frees what it has read ahead, and wakes it so that it sees that it is to stop."""
        with self._changed:
            self._held.clear()
            self._changed.notify()

    def _run(
        self,
        job: Callable[[threading.Event], Iterable[_Item]],
        stop: threading.Event,
        size_of: Callable[[_Item], int],
    ) -> None:
        try:
            for item in job(stop):
                size = size_of(item)
                with self._changed:
                    if stop.is_set():
                        break
                    self._held.append((item, size))
                    self._held_bytes += size
                    self._changed.notify()
                    self._changed.wait_for(
                        lambda: self._held_bytes < _MOST_HELD_BYTES or stop.is_set()
                    )
                if stop.is_set():
                    break
        except BaseException as error:
            # Nobody asks why a job stopped, and the traceback would keep its last batch alive.
            self._error = None if stop.is_set() else error
        with self._changed:
            self._has_ended = True
            self._changed.notify()
