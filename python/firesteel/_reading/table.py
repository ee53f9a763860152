"""A format and its options, and the planner's steps on them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from firesteel._reading import threads
from firesteel._reading.core import Field, Request
from firesteel._reading.files import File, Listing, Split
from firesteel._reading.host_io import HostIo
from firesteel._reading.options import Options
from firesteel._reading.stores import Entry, Stores


class Settings(NamedTuple):
    """What a Spark session has to say, if there is one."""

    has_variant: bool = False
    time_zone: str = "UTC"
    ignores_missing: bool = False
    ignores_corrupt: bool = False
    for_planner: Mapping[str, str] = {}


class Table:
    def __init__(self, format: str | None, options: Options, settings: Settings) -> None:
        self.options, self.settings = options, settings
        missing, corrupt = options.flag("ignoreMissingFiles"), options.flag("ignoreCorruptFiles")
        self.host_io = HostIo(
            Stores(options),
            settings.ignores_missing if missing is None else missing,
            settings.ignores_corrupt if corrupt is None else corrupt,
        )
        asked = Request((format or "").removeprefix("firesteel-"), options.for_core)
        opened = asked.plan("open", self.host_io, paths=options.paths)
        self.request = Request(opened["format"], opened["options"], settings.has_variant)
        if options.flag("useArrow") is False:
            raise ValueError("useArrow=false needs the jar: without it, rows always go as Arrow.")

    def listing(self, must_exist: bool = True, is_stream: bool = False) -> Listing:
        how = {"paths": self.options.paths, "mustExist": must_exist, "isStream": is_stream}
        found = self.request.plan("list", self.host_io, **how)
        return Listing([*map(File.parse, found["files"])], found["indexes"], found["nothingFound"])

    def listing_with_files(self) -> Listing:
        if not (listing := self.listing()).files:
            raise FileNotFoundError(listing.nothing_found)
        return listing

    def fields(self, listing: Listing, given: Sequence[Field] = ()) -> list[Field]:
        request = replace(self.request, schema=given)
        paths = self.options.paths
        fields = self._plan(request, "schema", listing.files, {}, paths=paths, mayBeEmpty=False)
        if fields is None:
            raise FileNotFoundError(listing.nothing_found)
        return list(fields)

    def check_late(
        self, fields: Sequence[Field], columns: Sequence[Field], late: list[File]
    ) -> None:
        """Fails if a query of `columns` would miss one that only these files have."""
        if late:
            self._plan(replace(self.request, schema=fields, columns=columns), "lateFiles", late, {})

    def selected(self, fields: Sequence[Field]) -> list[Field]:
        if self.options.text("columns") is None:
            return list(fields)
        return list(replace(self.request, schema=fields).plan("select"))

    def tasks(
        self, scan: Request, listing: Listing, sizes: Mapping[str, str], is_estimate: bool = False
    ) -> list[list[Split]]:
        """`sizes` come before the session's settings. An estimate cuts no file."""
        files, indexes = listing.files, listing.indexes
        how = {"isEstimate": is_estimate, "isWholeInput": listing.is_whole_input}
        found = self._plan(scan, "tasks", files, sizes, indexes=indexes, **how)

        companions = {int(at): [*map(Entry.parse, it)] for at, it in found["companions"].items()}

        def split(piece: dict[str, Any]) -> Split:
            number = piece.pop("file")
            return Split(files[number], piece, companions.get(number, ()))

        return [[*map(split, task)] for task in found["tasks"]]

    def _plan(
        self, request: Request, step: str, files: list[File], sizes: Mapping[str, str], **more: Any
    ) -> Any:
        settings = {"minPartitionNum": str(threads.cores()), **self.settings.for_planner, **sizes}
        listed = [file.for_core() for file in files]
        return request.plan(step, self.host_io, files=listed, settings=settings, **more)
