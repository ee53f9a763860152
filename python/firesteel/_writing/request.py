"""One write as the core sees it. `contract/writer.rs` says what each field means."""

from __future__ import annotations

import io
import json
import logging
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from firesteel import _core
from firesteel._reading.core import Field, Request
from firesteel._reading.options import Options
from firesteel._reading.stores import Entry, OpenFile, Stores


class Ending(NamedTuple):
    sidecar: bytes | None
    tail: bytes
    settled: str | None
    companions: list[bytes]


class Plan:
    """Making it checks the options and the columns."""

    def __init__(
        self, format: str, options: Options, columns: Sequence[Field], path: str, role: str
    ) -> None:
        columns = [{**it, "type": "string"} if it["type"] == "date" else it for it in columns]
        asked = {"format": format, "options": options.for_core, "path": path, "role": role}
        only_companions = OpenFile(Stores(options), Entry("", 0, 0), None)
        found = Request("", {}).ask("write", only_companions, columns=columns, **asked)
        for warning in found["warnings"]:
            logging.getLogger("firesteel").warning("%s", warning)
        fetched = {name.lower(): value for name, value in found["options"].items()}
        self._columns = [it for it in columns if it["name"] not in found["leftOut"]]
        self._request = asked | {"format": found["format"], "options": options.for_core | fetched}
        self._previewed = [it for it in columns if it["name"] in found["previewed"]]
        self._index = found["indexSuffix"]
        self.extension: str = found["extension"]
        self.companions: list[str] = found["companions"]
        self.stale_suffixes: list[str] = found["staleSuffixes"]

    @property
    def needs_preview(self) -> bool:
        return bool(self._previewed)

    def index_of(self, name: str) -> list[str]:
        return [f"{name}.{self._index}"] if self._index else []

    def companions_of(self, name: str) -> list[str]:
        return [name.removesuffix(self.extension) + ending for ending in self.companions]

    def moves(self, name: str, to: str) -> list[tuple[str, str]]:
        """The moves, in order, that rename a file and those that belong to it."""
        # An object store dates a file from its move, and an index must not be the older.
        old, new = ([*self.companions_of(it), it, *self.index_of(it)] for it in (name, to))
        return list(zip(old, new))

    def preview(self, batches: Iterable[Any]) -> list[str]:
        ending = self._run(batches, io.BytesIO(), self._previewed, role="preview")
        return list(json.loads(ending.sidecar or "[]"))

    def write(self, batches: Iterable[Any], out: Any, findings: Sequence[str]) -> Ending:
        return self._run(batches, out, self._columns, findings=findings)

    def join(self, notes: Iterable[bytes], out: Any, findings: Sequence[str]) -> Ending:
        write = self._open(out, self._columns, role="join", findings=findings)
        for note in notes:
            write.note(note)
        return Ending(*write.finish())

    def _run(self, batches: Iterable[Any], out: Any, columns: list[Field], **more: Any) -> Ending:
        import pyarrow as pa

        write, names = self._open(out, columns, **more), [it["name"] for it in columns]
        for batch in batches:
            # A date's text is the same in Arrow and in Spark.
            arrays = [
                it.cast("string") if pa.types.is_date(it.type) else it for it in batch.select(names)
            ]
            write.batch(pa.record_batch(arrays, names))
        return Ending(*write.finish())

    def _open(self, out: Any, columns: list[Field], **more: Any) -> _core.Write:
        return _core.Write(json.dumps(self._request | {"columns": columns} | more), out)
