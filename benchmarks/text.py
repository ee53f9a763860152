"""Streams of lines out of, and into, compressed files, through the usual command-line tools."""

from __future__ import annotations

import os
import shutil
import subprocess
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

BGZIP = ("bgzip", f"-@{os.cpu_count()}")
GZIP = ("gzip", "-4")
_UNPACKERS = {b"\x1f\x8b": "gzip", b"\x28\xb5\x2f\xfd": "zstd", b"BZh": "bzip2", b"\xfd7zXZ": "xz"}


def is_bgzf(path: Path) -> bool:
    start = _first_bytes(path)
    return start.startswith(b"\x1f\x8b\x08\x04") and start[12:14] == b"BC"


@contextmanager
def unpacked(path: Path) -> Iterator[IO[bytes]]:
    """The file's text. The caller may stop before its end."""
    start = _first_bytes(path)
    tool = next((tool for magic, tool in _UNPACKERS.items() if start.startswith(magic)), None)
    with path.open("rb") as file:
        if tool is None:
            yield file
            return
        command = ["bgzip" if is_bgzf(path) else tool, "-dc"]
        file.seek(0)
        with subprocess.Popen(command, stdin=file, stdout=subprocess.PIPE) as process:
            assert process.stdout
            try:
                yield process.stdout
                if not process.stdout.read(1) and process.wait():
                    raise ValueError(f"{command[0]} could not unpack {path}")
            finally:
                process.kill()


def chunks(stream: IO[bytes]) -> Iterator[bytes]:
    return iter(lambda: stream.read(1 << 20), b"")


def pack(pieces: Iterable[bytes], out: Path, command: tuple[str, ...] = BGZIP) -> None:
    with (
        out.open("wb") as file,
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=file) as process,
    ):
        assert process.stdin
        process.stdin.writelines(pieces)
    if process.returncode:
        raise ValueError(f"{command[0]} could not write {out}")


def concatenate(parts: Iterable[Path], out: Path) -> None:
    with out.open("wb") as file:
        for part in parts:
            with part.open("rb") as source:
                shutil.copyfileobj(source, file, 1 << 20)


def _first_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(16)
