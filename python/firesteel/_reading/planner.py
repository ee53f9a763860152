"""Cuts files into tasks. Work is weighed by the text that bytes unpack to."""

from __future__ import annotations

import logging
import math
import threading
from collections.abc import Sequence
from typing import Any, NamedTuple

from firesteel._reading import threads
from firesteel._reading.core import Request
from firesteel._reading.listing import File
from firesteel._reading.stores import Entry, Stores

# These threads mostly wait on a store.
WAITING_THREADS = 16

_SAMPLED_OF_EACH_KIND = 4
_UNSPLITTABLE = {"splittable": False, "walked": False, "indexable": False, "expansion": 1.0}


class Sizes(NamedTuple):
    """What a task may hold. Smaller work is shared among `least_tasks`."""

    stored_bytes: int
    text_bytes: int
    least_tasks: int
    open_cost: int


class Split(NamedTuple):
    """A range of stored bytes. The core's `Split` says which records it owns."""

    file: File
    start: int
    end: int
    first_record: int | None = None
    anchor: Any = None

    @classmethod
    def whole(cls, file: File) -> Split:
        return cls(file, 0, file.entry.size)

    def for_core(self) -> dict[str, Any]:
        return {
            "path": self.file.entry.name,
            "start": self.start,
            "end": self.end,
            "firstRecord": self.first_record,
            "anchor": self.anchor,
            "bytesBefore": self.file.bytes_before,
        }


class Planner:
    def __init__(self, request: Request, stores: Stores) -> None:
        self._request, self._stores = request, stores
        self._probes: dict[Entry, dict[str, Any]] = {}

    def ranges(self, files: Sequence[File]) -> list[Split]:
        """The parts of each file that the filter can match, by its index if it has one."""
        suffixes = self._request.ask("describe")["indexSuffixes"]
        if not suffixes:
            return [Split.whole(file) for file in files]
        found = threads.each(lambda file, _: self._indexed(file, suffixes), files, WAITING_THREADS)
        return [split for splits in found for split in splits]

    def tasks(self, ranges: Sequence[Split], sizes: Sizes) -> list[list[Split]]:
        """In order, so that each file's rows are."""
        expansions = self._expansions({split.file.entry for split in ranges})

        def text_of(split: Split) -> float:
            return (split.end - split.start) * expansions[_kind_of(split.file.entry)]

        fair_share = sum(text_of(split) + sizes.open_cost for split in ranges) / sizes.least_tasks
        most_text = min(max(fair_share, sizes.open_cost, 1), sizes.text_bytes)

        def cut(split: Split, stop: threading.Event) -> list[Split]:
            stored = split.end - split.start
            pieces = math.ceil(max(text_of(split) / most_text, stored / sizes.stored_bytes))
            return self._cut(split, min(pieces, stored), stop)

        tasks: list[list[Split]] = []
        text, stored = math.inf, 0
        for splits in threads.each(cut, ranges, WAITING_THREADS):
            for split in splits:
                text, stored = text + text_of(split), stored + split.end - split.start
                if text > most_text or stored > sizes.stored_bytes:
                    tasks.append([])
                    text, stored = text_of(split), split.end - split.start
                tasks[-1].append(split)
                text, stored = text + sizes.open_cost, stored + sizes.open_cost
        return tasks

    def _expansions(self, entries: set[Entry]) -> dict[str, float]:
        """Opening every file would be slow, so the largest of each kind stand for the rest."""
        kinds: dict[str, list[Entry]] = {}
        for entry in sorted(entries, key=lambda entry: -entry.size):
            kinds.setdefault(_kind_of(entry), []).append(entry)
        return {
            kind: max(self._probe(entry)["expansion"] for entry in alike[:_SAMPLED_OF_EACH_KIND])
            for kind, alike in kinds.items()
        }

    def _cut(self, split: Split, pieces: int, stop: threading.Event) -> list[Split]:
        if pieces <= 1 or not (probe := self._probe(split.file.entry))["splittable"]:
            return [split]
        starts = range(split.start, split.end, math.ceil((split.end - split.start) / pieces))
        if not probe["walked"]:
            later = [
                Split(split.file, start, min(start + starts.step, split.end)) for start in starts
            ]
            return [split._replace(end=later[0].end), *later[1:]]
        try:
            with self._stores.open(split.file.entry, stop) as file:
                found = self._request.ask(
                    "cuts", file, split=split.for_core(), offsets=[*starts[1:]]
                )
        except OSError:
            return [split]
        return _splits(split, found)

    def _probe(self, entry: Entry) -> dict[str, Any]:
        """A file that cannot be probed or walked is left whole, for its task to report or skip."""
        if entry not in self._probes:
            try:
                with self._stores.open(entry) as file:
                    self._probes[entry] = self._request.ask("probe", file, path=entry.name)
            except OSError:
                self._probes[entry] = _UNSPLITTABLE
        return self._probes[entry]

    def _indexed(self, file: File, suffixes: Sequence[str]) -> list[Split]:
        entry = file.entry
        for index in filter(None, (self._stores.find(f"{entry.name}.{end}") for end in suffixes)):
            if index.modified_ms < entry.modified_ms:
                cause = "it is older than its file"
            elif not self._probe(entry)["indexable"]:
                cause = "its file is not BGZF"
            else:
                try:
                    with self._stores.open(entry) as opened:
                        found = self._request.ask(
                            "ranges", opened, path=entry.name, index=index.name
                        )
                    return _splits(Split.whole(file), found)
                except OSError as error:
                    cause = str(error)
            logging.getLogger("firesteel").warning("The index %s is ignored: %s", index.name, cause)
        return [Split.whole(file)]


def _splits(whole: Split, ranges: list[dict[str, Any]] | None) -> list[Split]:
    if ranges is None:
        return [whole]
    keys = ("start", "end", "firstRecord", "anchor")
    return [Split(whole.file, *(found[key] for key in keys)) for found in ranges]


def _kind_of(entry: Entry) -> str:
    return entry.base_name.rpartition(".")[2] if "." in entry.base_name else ""
