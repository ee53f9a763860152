"""Tasks write into a hidden folder, and only the commit puts anything in view."""

from __future__ import annotations

import contextlib
import itertools
import uuid
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from firesteel._reading import threads
from firesteel._writing.folder import Files
from firesteel._writing.request import Plan, kept_in


class Staged(NamedTuple):
    """A part, a piece, or rows that wait to become a piece."""

    name: str
    findings: Sequence[str] = ()


class _Output(ABC):
    def __init__(
        self, plan: Plan, files: Files, target: str, overwrites: bool, within: str
    ) -> None:
        self._plan, self._files, self._target, self._overwrites = plan, files, target, overwrites
        self._id = uuid.uuid4()
        self._staging = f"{within}/.firesteel-{self._id}"
        self._mark = f"{self._staging}/in-use"

    def begin(self) -> None:
        """A failed job returns while its other tasks still run. The mark tells them so."""
        self._files.put(self._mark, b"")

    def task(self, batches: Iterable[Any]) -> list[Staged]:
        try:
            return self._staged(batches)
        finally:
            self._check_in_use()

    def discard(self) -> None:
        for name in (self._mark, self._staging):
            # A late task may be at work on the folder too.
            with contextlib.suppress(OSError):
                self._files.delete(name)

    @abstractmethod
    def _staged(self, batches: Iterable[Any]) -> list[Staged]: ...

    def _check_in_use(self) -> None:
        if not self._files.exists(self._mark):
            self.discard()
            raise FileNotFoundError(
                f"{self._staging} is not there: the write has ended, "
                "or the driver does not share this file system"
            )

    def _new_name(self) -> str:
        """A task that runs twice must not share a file with itself."""
        self._check_in_use()
        return f"{self._staging}/{uuid.uuid4().hex}{self._plan.extension}"

    def _write(self, batches: Iterable[Any], findings: Sequence[str], is_piece: bool) -> Staged:
        plan, name = self._plan, self._new_name()
        with self._files.create(name) as out:
            ending = plan.write(batches, out, findings)
        sidecars = [f"{name}.note"] if is_piece else plan.index_of(name)
        beside = [
            *zip(sidecars, [ending.sidecar]),
            *zip(plan.companions_of(name), ending.companions),
        ]
        for other, content in beside:
            self._files.put(other, content or b"")
        return Staged(name)


class Parts(_Output):
    def __init__(
        self, plan: Plan, files: Files, target: str, overwrites: bool, most_rows: int
    ) -> None:
        super().__init__(plan, files, target, overwrites, within=target)
        self._most_rows = most_rows
        if (entry := files.stores.find(target)) and not entry.is_folder:
            raise FileExistsError(f"{target} is a file, which a folder of parts does not replace")

    def _staged(self, batches: Iterable[Any]) -> list[Staged]:
        files = itertools.groupby(_numbered(batches, self._most_rows), lambda pair: pair[0])
        return [self._part(batch for _, batch in pairs) for _, pairs in files]

    def commit(self, tasks: Sequence[Sequence[Staged]]) -> None:
        plan = self._plan
        moves: list[tuple[str, str]] = []
        # As in Spark, no rows still make one file.
        for task, parts in enumerate(
            tasks if any(tasks) else [[self._write([], [], is_piece=False)]]
        ):
            for number, (name, _) in enumerate(parts):
                new = f"{self._target}/part-{task:05}-{self._id}-c{number:03}{plan.extension}"
                moves += plan.moves(name, new)
        for old in self._files.stores.inside(self._target) if self._overwrites else []:
            if old.name != self._staging:
                self._files.delete(old.name)
        self._files.move_all(moves)
        self._files.put(f"{self._target}/_SUCCESS", b"")

    def _part(self, batches: Iterable[Any]) -> Staged:
        with self._plan.previewed(batches) as (again, findings):
            return self._write(again, findings, is_piece=False)


class OneFile(_Output):
    def __init__(self, plan: Plan, files: Files, target: str, overwrites: bool) -> None:
        super().__init__(plan, files, target, overwrites, within=target.rpartition("/")[0])
        for entry in filter(None, map(files.stores.find, [target, *plan.companions_of(target)])):
            if entry.is_folder:
                raise FileExistsError(f"{entry.name} is a folder, which one file does not replace")
            if not overwrites:
                raise FileExistsError(f"{entry.name}: one file cannot be appended to")

    def _staged(self, batches: Iterable[Any]) -> list[Staged]:
        rest = iter(batches)
        if (first := next(rest, None)) is None:
            return []
        batches = itertools.chain([first], rest)
        if not self._plan.needs_preview:
            return [self._write(batches, [], is_piece=True)]
        # The header needs what every task has found, so these rows wait for the commit.
        with self._files.create(name := self._new_name()) as out:
            return [Staged(name, self._plan.preview(batches, out))]

    def commit(self, tasks: Sequence[Sequence[Staged]]) -> None:
        pieces = [piece for task in tasks for piece in task]
        findings = list(dict.fromkeys(found for piece in pieces for found in piece.findings))

        def encoded(waiting: Staged, _stop: object) -> Staged:
            with self._files.open(waiting.name) as kept:
                return self._write(kept_in(kept), findings, is_piece=True)

        if self._plan.needs_preview:
            pieces = threads.each(encoded, pieces, threads.cores())
        self._place(self._joined([piece.name for piece in pieces], findings))

    def _joined(self, pieces: Sequence[str], findings: Sequence[str]) -> str:
        plan, files, name = self._plan, self._files, self._new_name()

        def note_of(piece: str) -> bytes:
            with files.open(f"{piece}.note") as note:
                return bytes(note.read())

        with files.create(name) as out:
            ending = plan.join(map(note_of, pieces), out, findings)
            if ending.settled:
                raise ValueError(
                    f"{self._target}: the rows differ in their samples, and without the jar they "
                    "cannot be read again: name all the samples in the option sampleIds"
                )
            files.copy(pieces, out)
            out.write(ending.tail)
        for index in plan.index_of(name):
            files.put(index, ending.sidecar or b"")
        for at, head in enumerate(ending.companions):
            of_pieces = (plan.companions_of(piece)[at] for piece in pieces)
            files.put(plan.companions_of(name)[at], head, filter(files.exists, of_pieces))
        return name

    def _place(self, name: str) -> None:
        """A set's main file goes first and comes last, so it is never beside another's files."""
        plan, target = self._plan, self._target
        folder = target.rpartition("/")[0]
        members = [target, *plan.companions_of(target)]
        stale = [f"{target}.{suffix}" for suffix in plan.stale_suffixes]
        stale += [f"{folder}/.{it.rpartition('/')[2]}.crc" for it in members + stale]
        old = filter(self._files.exists, (members if self._overwrites else []) + stale)
        aside = [(it, f"{self._staging}-old{number}") for number, it in enumerate(old)]
        self._files.move_all([*aside, *plan.moves(name, target)], may_replace=self._overwrites)
        for _, parked in aside:
            self._files.delete(parked)


def _numbered(batches: Iterable[Any], most_rows: int) -> Iterator[tuple[int, Any]]:
    """Each run of rows, with the number of its file. With `most_rows` of 0 there is one file."""
    done = 0
    for batch in batches:
        while len(batch):
            number, held = divmod(done, most_rows) if most_rows > 0 else (0, 0)
            run = batch.slice(0, most_rows - held if most_rows > 0 else None)
            yield number, run
            done, batch = done + len(run), batch.slice(len(run))
