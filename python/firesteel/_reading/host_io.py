"""Lists and opens files for the planner. `planner/host.rs` says what each request means."""

from __future__ import annotations

import json
import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from firesteel import _core
from firesteel._reading import threads
from firesteel._reading.stores import Entry, Stores, qualified

# These threads mostly wait on a store.
_WAITING_THREADS = 16


@dataclass(frozen=True)
class HostIo:
    stores: Stores
    ignores_missing: bool
    ignores_corrupt: bool

    def __call__(self, asked: bytes) -> str:
        ((kind, body),) = json.loads(asked).items()
        if kind == "warn":
            logging.getLogger("firesteel").warning("%s", body["message"])
            return "[null]"
        if kind == "find":
            return json.dumps([self._find(path, body["mayFail"]) for path in body["paths"]])
        if kind == "list":
            return json.dumps([self._list(path, body["mayFail"]) for path in body["paths"]])
        work, items = (self._query, "queries") if kind == "fileQuery" else (self._survey, "groups")
        count = threads.cores() if body["isHeavy"] else _WAITING_THREADS
        answers = threads.each(partial(work, _core.Request(body["request"])), body[items], count)
        return f"[{','.join(answers)}]"

    @contextmanager
    def unless_ignored(self) -> Iterator[None]:
        """Warns, in place of a failure that the options say to ignore."""
        try:
            yield
        except (FileNotFoundError, _core.CorruptFileError) as error:
            is_missing = isinstance(error, FileNotFoundError)
            if not (self.ignores_missing if is_missing else self.ignores_corrupt):
                raise
            logging.getLogger("firesteel").warning("Skipping the rest of %s", error)

    def _find(self, path: str, may_fail: bool) -> dict[str, Any] | None:
        try:
            entry = self.stores.find(qualified(path))
        except (OSError, ValueError):
            if may_fail:
                return None
            raise
        return entry.for_core() if entry else None

    def _list(self, folder: str, may_fail: bool) -> list[dict[str, Any]] | None:
        try:
            return [entry.for_core() for entry in self.stores.inside(qualified(folder))]
        except OSError:
            if may_fail:
                return None
            raise

    def _answer(self, request: _core.Request, query: Any, stop: threading.Event) -> str:
        with self.stores.open(Entry.parse(query["file"]), stop) as file:
            file.check_cancelled()
            return request.answer(query["question"], file).decode()

    def _query(self, request: _core.Request, query: Any, stop: threading.Event) -> str:
        try:
            return f'{{"answer":{self._answer(request, query, stop)}}}'
        except OSError as error:
            return json.dumps({"failure": str(error)})

    def _survey(self, request: _core.Request, queries: Any, stop: threading.Event) -> str:
        found = []
        for query in queries:
            with self.unless_ignored():
                found.append(self._answer(request, query, stop))
        surveys = ",".join(found)
        return request.answer(f'{{"merge":{{"surveys":[{surveys}]}}}}', None).decode()
