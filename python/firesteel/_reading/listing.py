"""Finds the files that a read's paths name."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple
from urllib.parse import unquote

from firesteel._reading.options import Options
from firesteel._reading.stores import Entry, Stores, qualified

_GLOB = re.compile(r"[*?\[{\\]")
_ALTERNATIVES = re.compile(r"(?<!\\)\{([^{}]*)\}")


class File(NamedTuple):
    entry: Entry
    folders: tuple[tuple[str, str], ...] = ()
    """The keys and values of the `key=value` folders above it, outermost first."""
    bytes_before: int = 0


class Names(NamedTuple):
    """How the core says that a format's files are named. With no extensions, any name will do."""

    extensions: Sequence[str] = ()
    compression_suffixes: Sequence[str] = ()
    companion_suffixes: Sequence[str] = ()
    globs_need_extension: bool = False

    def is_companion(self, entry: Entry) -> bool:
        return any(suffix in self.companion_suffixes for suffix in _suffixes(entry)[:1])

    def is_taken_from_folder(self, entry: Entry) -> bool:
        if not self.extensions:
            return not self.is_companion(entry)
        others = (suffix for suffix in _suffixes(entry) if suffix not in self.compression_suffixes)
        return next(others, None) in self.extensions

    def is_taken_from_glob(self, entry: Entry) -> bool:
        if self.globs_need_extension:
            return self.is_taken_from_folder(entry)
        return not self.is_companion(entry)


class Listing:
    def __init__(self, options: Options, names: Names, stores: Stores) -> None:
        if not options.paths:
            raise ValueError("no path was given: pass one to load(), or set the option path")
        self._options, self._names, self._stores = options, names, stores
        self._name_filter = options.text("pathGlobFilter")
        self._recursive = options.flag("recursiveFileLookup")

    def files(self, must_exist: bool = True) -> list[File]:
        """In the order of the paths, and by name within each. A file named twice is read once."""
        found: dict[str, File] = {}
        for path in self._options.paths:
            for file in sorted(self._expand(path, must_exist)):
                found.setdefault(file.entry.name, file)
        return numbered(list(found.values()), 0)

    def nothing_found(self) -> FileNotFoundError:
        wanted = self._name_filter or ", ".join(f"*.{end}" for end in self._names.extensions) or "*"
        return FileNotFoundError(
            f"no file was found at {', '.join(self._options.paths)}. In a folder, only files "
            f"named {wanted} are read"
        )

    def _expand(self, written: str, must_exist: bool) -> Iterator[File]:
        name = qualified(written)
        if named := self._stores.find(name):
            roots = [named]
        elif _GLOB.search(written):
            matches = [found for pattern in _spelled_out(name) for found in self._glob(pattern)]
            if must_exist and not matches and len(self._options.paths) > 1:
                raise FileNotFoundError(f"{written} matches no file")
            roots = [
                found
                for found in matches
                if not _is_hidden(found)
                and (found.is_folder or self._names.is_taken_from_glob(found))
            ]
        elif must_exist:
            raise FileNotFoundError(f"{written} does not exist")
        else:
            roots = []
        for root in roots:
            if root.is_folder:
                yield from (self._describe(entry, root.name) for entry in self._walk(root))
            elif self._passes_filter(root):
                yield self._describe(root, root.name.rpartition("/")[0])

    def _glob(self, pattern: str) -> list[Entry]:
        folder, _, last = pattern.rpartition("/")
        if not _GLOB.search(pattern):
            return list(filter(None, [self._stores.find(pattern)]))
        parents = self._glob(folder if folder != "file:" else "file:/")
        inside = (self._stores.inside(parent.name) for parent in parents if parent.is_folder)
        return [entry for entries in inside for entry in entries if _matches(entry, last)]

    def _walk(self, folder: Entry) -> Iterator[Entry]:
        for entry in self._stores.inside(folder.name):
            if _is_hidden(entry):
                continue
            if entry.is_folder:
                yield from () if self._recursive is False else self._walk(entry)
            elif self._name_filter is None:
                yield from [entry] * self._names.is_taken_from_folder(entry)
            # A name filter replaces the extensions, so that it can pick files that lack them.
            elif self._passes_filter(entry) and not self._names.is_companion(entry):
                yield entry

    def _passes_filter(self, entry: Entry) -> bool:
        return any(_matches(entry, one) for one in _spelled_out(self._name_filter or "*"))

    def _describe(self, entry: Entry, root: str) -> File:
        # As for Spark's own files, asking for recursion turns partition folders off.
        if self._recursive:
            return File(entry)
        base = self._options.text("basePath")
        base = (qualified(base) if base else root).rstrip("/") + "/"
        if not entry.name.startswith(base):
            raise ValueError(f"{entry.name} is not under the basePath {base}")
        pairs = (folder.partition("=") for folder in entry.name[len(base) :].split("/")[:-1])
        return File(
            entry, tuple((unquote(k), unquote(v)) for k, equals, v in pairs if k and equals)
        )


def numbered(files: Sequence[File], bytes_before: int) -> list[File]:
    placed = []
    for file in files:
        placed.append(file._replace(bytes_before=bytes_before))
        bytes_before += file.entry.size
    return placed


def _suffixes(entry: Entry) -> list[str]:
    """The last one first."""
    return entry.base_name.lower().split(".")[:0:-1]


def _is_hidden(entry: Entry) -> bool:
    name = entry.base_name
    is_partition = entry.is_folder and "=" in name
    return (
        name.startswith(".")
        or name.endswith("._COPYING_")
        or (name[:1] == "_" and not is_partition)
    )


def _spelled_out(pattern: str) -> list[str]:
    """The patterns that `{a,b}` stands for."""
    if not (found := _ALTERNATIVES.search(pattern)):
        return [pattern]
    before, after = pattern[: found.start()], pattern[found.end() :]
    return [each for one in found[1].split(",") for each in _spelled_out(before + one + after)]


def _matches(entry: Entry, pattern: str) -> bool:
    """Hadoop's globs have `[^a]` and backslashes, which Python's lack."""

    def in_python(found: re.Match[str]) -> str:
        return "[!" if found[1] is None else f"[{found[1]}]" if found[1] in "*?[" else found[1]

    return fnmatchcase(entry.base_name, re.sub(r"\\(.)|\[\^", in_python, pattern))
