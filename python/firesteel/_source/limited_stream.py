"""The stream on a Spark that says where a batch starts, and has `availableNow`."""

from __future__ import annotations

from typing import Any

from pyspark.sql.streaming.datasource import ReadLimit, SupportsTriggerAvailableNow

from firesteel._reading.files import File
from firesteel._source.stream import Offset, Stream


class LimitedStream(Stream, SupportsTriggerAvailableNow):
    _available: dict[bytes, File] | None = None

    def prepareForTriggerAvailableNow(self) -> None:
        self._available = self._list()

    def latestOffset(self, start: dict[str, Any], limit: ReadLimit) -> dict[str, Any]:
        listed = self._list() if self._available is None else self._available
        return self._after(Offset.parse(start), listed).stored()
