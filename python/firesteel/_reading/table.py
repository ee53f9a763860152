"""A format, its options and its files, and the columns that they make."""

from __future__ import annotations

import logging
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from firesteel._core import CorruptFileError
from firesteel._reading import folders, selection, threads
from firesteel._reading.core import Field, Request, formats
from firesteel._reading.listing import File, Listing, Names
from firesteel._reading.options import Options
from firesteel._reading.planner import WAITING_THREADS, Planner, Sizes, Split
from firesteel._reading.stores import Stores

_LOG = logging.getLogger("firesteel")
_LEAST_SURVEYED_TEXT = 4 << 20
_MOST_SURVEYED_TEXT = 128 << 20


class Settings(NamedTuple):
    """What a Spark session has to say, if there is one."""

    has_variant: bool = False
    time_zone: str = "UTC"
    infers_folder_types: bool = True
    ignores_missing: bool = False
    ignores_corrupt: bool = False


class Table:
    def __init__(self, format: str | None, options: Options, settings: Settings) -> None:
        self.options, self.settings, self.stores = options, settings, Stores(options)
        self.format = format.removeprefix("firesteel-") if format else self._detect()
        self.request = Request(self.format, options.for_core, settings.has_variant)
        self.listing = Listing(options, self.request.names(), self.stores)
        missing, corrupt = options.flag("ignoreMissingFiles"), options.flag("ignoreCorruptFiles")
        self.ignores_missing = settings.ignores_missing if missing is None else missing
        self._ignores_corrupt = settings.ignores_corrupt if corrupt is None else corrupt

    def fields(self, files: Sequence[File], given: Sequence[Field] = ()) -> list[Field]:
        """As in Spark's own sources, folder columns come last, and replace any of the same name."""
        request = replace(self.request, schema=given)
        needs = request.ask("describe")
        if not files and needs["needsFiles"]:
            raise self.listing.nothing_found()
        inferred = request.ask("schema", surveys=self._surveys(request, needs["survey"], files))
        for warning in inferred["warnings"]:
            _LOG.warning("%s", warning)
        in_files = inferred["schema"]["fields"]
        hinted = {name.lower() for name in inferred["hinted"]}
        typed = {f["name"].lower(): f for f in in_files if f["name"].lower() in hinted}
        in_folders = folders.fields(files, self.settings.infers_folder_types)
        keys = {field["name"].lower() for field in in_folders}
        return [
            *(field for field in in_files if field["name"].lower() not in keys),
            *(typed.get(field["name"].lower(), field) for field in in_folders),
        ]

    def selected(self, fields: Sequence[Field]) -> list[Field]:
        columns = self.options.text("columns")
        return list(fields) if columns is None else selection.select(fields, columns)

    @contextmanager
    def unless_ignored(self) -> Iterator[None]:
        """Warns, in place of a failure that the options say to ignore."""
        try:
            yield
        except (FileNotFoundError, CorruptFileError) as error:
            is_missing = isinstance(error, FileNotFoundError)
            if not (self.ignores_missing if is_missing else self._ignores_corrupt):
                raise
            _LOG.warning("Skipping the rest of %s", error)

    def _surveys(self, request: Request, kind: str | None, files: Sequence[File]) -> list[Any]:
        if kind is None:
            return []
        if kind == "headers":
            # A range that is empty, and not the first, has the core read no more than the header.
            splits = [Split(file, file.entry.size, file.entry.size) for file in files]
            count = max(1, len(splits) // WAITING_THREADS)
            tasks = [splits[at : at + count] for at in range(0, len(splits), count)]
        else:
            most = _MOST_SURVEYED_TEXT
            sizes = Sizes(most, most, threads.cores(), _LEAST_SURVEYED_TEXT)
            tasks = Planner(request, self.stores).tasks([*map(Split.whole, files)], sizes)

        def survey(splits: Sequence[Split], stop: threading.Event) -> Any:
            found = []
            for split in splits:
                with self.unless_ignored(), self.stores.open(split.file.entry, stop) as file:
                    file.check_cancelled()
                    found.append(request.ask("survey", file, split=split.for_core()))
            return request.ask("merge", surveys=found)

        return threads.each(
            survey, tasks, WAITING_THREADS if kind == "headers" else threads.cores()
        )

    def _detect(self) -> str:
        """By the path; else by the name of a file in the folder or the glob; else by its bytes."""
        request = Request("", self.options.for_core)

        def guesses() -> Iterator[str | None]:
            yield from (request.ask("detect", path=path) for path in self.options.paths)
            files = Listing(self.options, Names(), self.stores).files()
            yield from (request.ask("detect", path=file.entry.name) for file in files)
            for file in files:
                with self.stores.open(file.entry) as opened:
                    yield request.ask("detect", opened, path=file.entry.name)

        if found := next(filter(None, guesses()), None):
            return found
        paths, names = ", ".join(self.options.paths), ", ".join(formats())
        raise ValueError(f"Cannot tell the format of {paths}: name one of {names}.")
