"""Files on a local disk or in an object store, under the names that Hadoop gives them."""

from __future__ import annotations

import os
import re
import stat
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from firesteel._core import ReadError
from firesteel._reading.options import Options

_LOCAL = "file:"
_REMOTE = re.compile(r"([a-zA-Z][\w+.-]*)://([^/]*)(.*)", re.DOTALL)
_S3_SETTINGS = {
    "fs.s3a.access.key": "access_key",
    "fs.s3a.secret.key": "secret_key",
    "fs.s3a.session.token": "session_token",
    "fs.s3a.endpoint": "endpoint_override",
    "fs.s3a.endpoint.region": "region",
}
_PATH_STYLE = "fs.s3a.path.style.access"

# Requests grow with what has been read, so that a query that stops early has fetched little.
_FIRST_REQUEST_BYTES = 1 << 20
_MOST_REQUEST_BYTES = 16 << 20
# Of more companions, none is held open or read ahead.
_MOST_STREAMS = 8


class Entry(NamedTuple):
    """A file or a folder, as it was when listed."""

    name: str
    size: int
    modified_ms: int
    is_folder: bool = False

    @classmethod
    def parse(cls, found: dict[str, Any]) -> Entry:
        return cls(found["path"], found["size"], found["modified"])

    def for_core(self) -> dict[str, Any]:
        return dict(zip(("path", "size", "modified", "isFolder"), self))


def qualified(path: str) -> str:
    if path.startswith("dbfs:"):
        path = "/" + path.removeprefix("dbfs:").lstrip("/")
        path = path if path.startswith("/Volumes/") else f"/dbfs{path}"
    elif path.startswith(_LOCAL):
        path = "/" + path.removeprefix(_LOCAL).lstrip("/")
    elif _REMOTE.fullmatch(path):
        return path.rstrip("/")
    return _LOCAL + os.path.abspath(path)


class Stores:
    """The file systems of one read. It can be pickled, and connects again where it lands."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._connected: dict[str, Any] = {}
        for name in options.all:
            if name.startswith(("fs.", "dfs.")) and name not in (*_S3_SETTINGS, _PATH_STYLE):
                raise ValueError(f"The option {name} is Hadoop's, so it needs the jar.")

    def __reduce__(self) -> tuple[type[Stores], tuple[Options]]:
        return Stores, (self._options,)

    def find(self, name: str) -> Entry | None:
        if name.startswith(_LOCAL):
            try:
                status = os.stat(name.removeprefix(_LOCAL))
            except (FileNotFoundError, NotADirectoryError):
                return None
            is_folder = stat.S_ISDIR(status.st_mode)
            if not (is_folder or stat.S_ISREG(status.st_mode)):
                raise ReadError(f"{name} is a pipe or a device: save what it gives as a file")
            return Entry(name, status.st_size, status.st_mtime_ns // 10**6, is_folder)
        system, path = self.remote(name)
        return _entry(name, system.get_file_info(path))

    def inside(self, folder: str) -> list[Entry]:
        if folder.startswith(_LOCAL):
            try:
                with os.scandir(folder.removeprefix(_LOCAL)) as listed:
                    names = [each.name for each in listed if each.is_file() or each.is_dir()]
            except FileNotFoundError:
                return []
            found = (self.find(f"{folder.rstrip('/')}/{name}") for name in names)
        else:
            from pyarrow.fs import FileSelector

            system, path = self.remote(folder)
            infos = system.get_file_info(FileSelector(path, allow_not_found=True))
            found = (_entry(f"{folder}/{info.base_name}", info) for info in infos)
        return [entry for entry in found if entry]

    @contextmanager
    def open(
        self, entry: Entry, stop: threading.Event | None = None, companions: Sequence[Entry] = ()
    ) -> Iterator[OpenFile]:
        """Rows that came from two versions of a file would be neither's, so it checks twice."""

        def check() -> None:
            for each in (entry, *companions):
                self.check_unchanged(each)

        check()
        try:
            yield OpenFile(self, entry, stop, companions)
        except ReadError:
            check()
            raise
        check()

    def companions(self) -> OpenFile:
        """A file of no bytes, through which the core opens others."""
        return OpenFile(self, Entry("", 0, 0), None)

    def system_of(self, name: str) -> tuple[Any, str]:
        """As `remote`, for a local file too."""
        from pyarrow.fs import LocalFileSystem

        is_local = name.startswith(_LOCAL)
        return (LocalFileSystem(), name.removeprefix(_LOCAL)) if is_local else self.remote(name)

    def remote(self, name: str) -> tuple[Any, str]:
        """pyarrow's file system, and its path for `name`."""
        try:
            from pyarrow import fs
        except ImportError:
            raise ReadError(f"Reading {name} needs pyarrow: run `pip install pyarrow`.") from None
        parts = _REMOTE.fullmatch(name)
        assert parts
        scheme, authority, path = parts.groups()
        root = f"{scheme}://{authority}/"
        if root not in self._connected:
            is_s3 = scheme in ("s3", "s3a", "s3n")
            self._connected[root] = (
                (self._s3(authority), authority) if is_s3 else fs.FileSystem.from_uri(root)
            )
        system, prefix = self._connected[root]
        return system, prefix.rstrip("/") + path

    def _s3(self, bucket: str) -> Any:
        from pyarrow import fs

        options = self._options
        settings = {to: text for name, to in _S3_SETTINGS.items() if (text := options.text(name))}
        for setting, variables in (
            ("endpoint_override", ("AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL")),
            ("region", ("AWS_REGION", "AWS_DEFAULT_REGION")),
        ):
            for value in filter(None, map(os.environ.get, variables)):
                settings.setdefault(setting, value)
        if "region" not in settings:
            has_endpoint = "endpoint_override" in settings
            settings["region"] = "us-east-1" if has_endpoint else fs.resolve_s3_region(bucket)
        is_virtual = options.flag(_PATH_STYLE) is False
        return fs.S3FileSystem(**settings, force_virtual_addressing=is_virtual)

    def check_unchanged(self, entry: Entry) -> None:
        now = self.find(entry.name)
        if now is None:
            raise FileNotFoundError(
                f"{entry.name}: the file is gone; load the path again, or set ignoreMissingFiles"
            )
        # An object store's listing may have milliseconds where its reply on one object does not.
        is_rounded = 0 in (now.modified_ms % 1000, entry.modified_ms % 1000)
        if now.size != entry.size or abs(now.modified_ms - entry.modified_ms) > 999 * is_rounded:
            raise ReadError(
                f"{entry.name}: the file has changed since it was listed (it had {entry.size} "
                f"bytes, and has {now.size}); load it again"
            )


class OpenFile:
    """What the core reads. It opens a local file itself."""

    def __init__(
        self,
        stores: Stores,
        entry: Entry,
        stop: threading.Event | None,
        known: Sequence[Entry] = (),
        holds_stream: bool = True,
    ) -> None:
        """`known` are the companions that have been listed."""
        self._known, self._holds_stream = {each.name: each for each in known}, holds_stream
        self.size = entry.size
        is_local = entry.name.startswith(_LOCAL) and holds_stream
        self.local_path = entry.name.removeprefix(_LOCAL) if is_local else None
        self._stores, self._name, self._stop = stores, entry.name, stop
        self._remote: Any = None
        self._fetched, self._fetched_at, self._total = b"", 0, 0

    def read(self, offset: int, wanted: int, expected_end: int) -> bytes:
        if self._name.startswith(_LOCAL):
            with open(self._name.removeprefix(_LOCAL), "rb", buffering=0) as file:
                file.seek(offset)
                return file.read(wanted)
        if not 0 <= offset - self._fetched_at < len(self._fetched):
            if self._remote is None:
                system, path = self._stores.remote(self._name)
                self._remote = system.open_input_file(path)
            if not self._holds_stream:
                return bytes(self._remote.read_at(wanted, offset))
            most = min(_FIRST_REQUEST_BYTES + self._total, _MOST_REQUEST_BYTES)
            count = max(wanted, min(expected_end - offset, most))
            self._fetched, self._fetched_at = self._remote.read_at(count, offset), offset
            self._total += count
        return self._fetched[offset - self._fetched_at : offset - self._fetched_at + wanted]

    def companion(self, path: str) -> OpenFile | None:
        entry = self._known.get(path) or self._stores.find(qualified(path))
        holds_stream = len(self._known) <= _MOST_STREAMS
        return entry and OpenFile(self._stores, entry, self._stop, (), holds_stream)

    def check_cancelled(self) -> None:
        if self._stop and self._stop.is_set():
            raise InterruptedError("the read was cancelled")


def _entry(name: str, info: Any) -> Entry | None:
    from pyarrow.fs import FileType

    if info.type == FileType.NotFound:
        return None
    modified_ms = (info.mtime_ns or 0) // 10**6
    return Entry(name, info.size or 0, modified_ms, info.type == FileType.Directory)
