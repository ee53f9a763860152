"""A read's files, and the ranges of them that tasks read, as the planner gives them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from firesteel._reading.stores import Entry


class File(NamedTuple):
    entry: Entry
    folders: Sequence[Sequence[str]] = ()
    """The keys and values of the `key=value` folders above it, outermost first."""
    bytes_before: int = 0

    @classmethod
    def parse(cls, found: dict[str, Any]) -> File:
        return cls(Entry.parse(found), found.get("folders", ()), found["bytesBefore"])

    def for_core(self) -> dict[str, Any]:
        return {**self.entry.for_core(), "folders": self.folders, "bytesBefore": self.bytes_before}


class Listing(NamedTuple):
    files: list[File]
    indexes: Any
    nothing_found: str
    is_whole_input: bool = True


class Split(NamedTuple):
    """A range of stored bytes. The core's `Split` says which records it owns."""

    file: File
    range: dict[str, Any]
    companions: Sequence[Entry] = ()

    def for_core(self) -> dict[str, Any]:
        return {**self.range, "path": self.file.entry.name, "bytesBefore": self.file.bytes_before}


def numbered(files: Sequence[File], bytes_before: int) -> list[File]:
    placed = []
    for file in files:
        placed.append(file._replace(bytes_before=bytes_before))
        bytes_before += file.entry.size
    return placed


def folder_keys(files: Sequence[File]) -> set[str]:
    return {key.lower() for file in files for key, _ in file.folders}
