"""A stream that reads each file once.

Spark gives a Python source no folder of its own, so all that it remembers is in its offsets. Only a
set can tell a file that arrives late, with an old time, from one that was read. So version 1 of an
offset is `{"version": 1, "files": ..., "bytes": ...}`: the first 6 bytes of the SHA-256 of each
path that has been read and is still there, sorted, joined and in base64; and the size of all that
has been read, from which FASTQ's ids count on.
"""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from pyspark.sql.datasource import DataSourceStreamReader, InputPartition

from firesteel._reading.files import File, Listing, numbered
from firesteel._source.batch import Query

_VERSION = 1
_MARK_BYTES = 6


def mark_of(path: str) -> bytes:
    return hashlib.sha256(path.encode(errors="surrogateescape")).digest()[:_MARK_BYTES]


class Offset(NamedTuple):
    marks: frozenset[bytes]
    bytes_read: int

    @classmethod
    def parse(cls, stored: dict[str, Any]) -> Offset:
        if stored.get("version") != _VERSION or "files" not in stored:
            raise ValueError(
                "This stream's checkpoint was written by the jar, or by a later Firesteel: resume "
                "it with that, or give a new checkpointLocation."
            )
        joined = base64.b64decode(stored["files"], validate=True)
        marks = (joined[at : at + _MARK_BYTES] for at in range(0, len(joined), _MARK_BYTES))
        return cls(frozenset(marks), stored["bytes"])

    def stored(self) -> dict[str, Any]:
        files = base64.b64encode(b"".join(sorted(self.marks))).decode()
        return {"version": _VERSION, "files": files, "bytes": self.bytes_read}


class Stream(DataSourceStreamReader):
    def __init__(self, query: Query, loaded: Sequence[File]) -> None:
        self._query, self._loaded = query, {file.entry for file in loaded}
        self._most_files = int(query.table.options.text("maxFilesPerTrigger") or 0) or None

    def __getstate__(self) -> dict[str, Any]:
        """No task needs the list of all files."""
        return vars(self) | {"_loaded": set()}

    def initialOffset(self) -> dict[str, Any]:
        return Offset(frozenset(), 0).stored()

    def partitions(self, start: dict[str, Any], end: dict[str, Any]) -> list[InputPartition]:
        before, listed = Offset.parse(start), self._list()
        new = Offset.parse(end).marks - before.marks
        if not (new <= listed.keys() or self._query.table.host_io.ignores_missing):
            raise FileNotFoundError(
                f"{len(new - listed.keys())} of this batch's files are gone from "
                f"{', '.join(self._query.table.options.paths)}; put them back, or set "
                "ignoreMissingFiles"
            )
        files = [file for mark, file in listed.items() if mark in new]
        counted = Offset.parse(end).bytes_read - before.bytes_read
        has_ids = self._query.table.request.format == "fastq" and self._query.gives("id")
        # After a restart, a Spark before 4.2 asks for an offset without saying what came before.
        if has_ids and counted < sum(file.entry.size for file in files):
            raise ValueError(
                "Files of this stream have been removed or have grown, so later reads could get "
                "the ids of earlier ones. Leave id out with the option columns, or give a new "
                "checkpointLocation. With the jar, or from Spark 4.2, read files may be removed."
            )
        batch = Listing(numbered(files, before.bytes_read), {}, "", False)
        return self._query.partitions(batch, self._loaded)

    def read(self, partition: InputPartition) -> Iterator[Any]:
        return self._query.read(partition)

    def _after(self, start: Offset, listed: dict[bytes, File]) -> Offset:
        new = [mark for mark in listed if mark not in start.marks][: self._most_files]
        if not new:
            return start
        size = sum(listed[mark].entry.size for mark in new)
        return Offset(start.marks.intersection(listed).union(new), start.bytes_read + size)

    def _list(self) -> dict[bytes, File]:
        """The oldest first. Leaving an empty file out lets its writer fill it."""
        listed: dict[bytes, File] = {}
        files = self._query.table.listing(must_exist=False, is_stream=True).files
        for file in sorted((f for f in files if f.entry.size), key=lambda f: f.entry.modified_ms):
            name = file.entry.name
            if (other := listed.setdefault(mark_of(name), file)) is not file:
                raise ValueError(f"{name} and {other.entry.name} have the same hash: rename one.")
        return listed


class StreamWithNoLimit(Stream):
    """For a Spark that does not say where a batch starts until it has asked where it ends."""

    def __init__(self, query: Query, loaded: Sequence[File]) -> None:
        super().__init__(query, loaded)
        if self._most_files:
            raise ValueError("maxFilesPerTrigger needs the jar, or Spark 4.2 or later.")
        self._latest = Offset(frozenset(), 0)

    def latestOffset(self) -> dict[str, Any]:  # type: ignore[override]
        self._latest = self._after(self._latest, self._list())
        return self._latest.stored()
