"""Runs a user's command in a worker."""

from __future__ import annotations

import contextlib
import os
import subprocess
import threading
from collections.abc import Callable, Mapping, Sequence
from typing import IO, NamedTuple

_ERROR_BYTES_SHOWN = 4000
# Spark ends a cancelled task's worker with no warning. This outlives it, and then ends the
# command's whole session, unless it has been sent a line.
_WATCHER = 'read _ || { pkill -KILL -s "$0"; kill -KILL "-$0"; }'


class CommandFailed(OSError):
    """A command that ran, and ended with a status other than 0."""


class Command(NamedTuple):
    words: Sequence[str]
    environment: Mapping[str, str]

    def run(self, feed: Callable[[_Input], object], output: IO[bytes], partition: int) -> None:
        """A command that writes to a file never waits for us, whenever it chooses to read."""
        pipe, nowhere = subprocess.PIPE, subprocess.DEVNULL
        process = subprocess.Popen(
            self.words,
            stdin=pipe,
            stdout=output,
            stderr=pipe,
            env={**os.environ, **self.environment},
            start_new_session=True,
        )
        watching = ["/bin/sh", "-c", _WATCHER, str(process.pid)]
        with subprocess.Popen(
            watching, stdin=pipe, stdout=nowhere, stderr=nowhere, start_new_session=True
        ) as watcher:
            assert process.stdin and process.stderr and watcher.stdin
            errors, stream = _Tail(process.stderr), _Input(process.stdin)
            stream.send(feed)
            if status := process.wait():
                raise CommandFailed(
                    f"`{' '.join(self.words)}` ended with exit status {status} on partition "
                    f"{partition}. The end of its standard error:\n{errors.text()}"
                )
            watcher.stdin.write(b"\n")


class _Input:
    def __init__(self, stream: IO[bytes]) -> None:
        self._stream, self._is_refused = stream, False

    def write(self, content: bytes) -> None:
        try:
            self._stream.write(content)
        except BrokenPipeError:
            self._is_refused = True
            raise

    def send(self, feed: Callable[[_Input], object]) -> None:
        """A command need not read everything. Its status says whether it failed."""
        try:
            feed(self)
        except OSError:
            if not self._is_refused:
                raise
        with contextlib.suppress(BrokenPipeError):
            self._stream.close()


class _Tail:
    """Reads a stream to its end on a thread of its own, and keeps only the last of it."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._last = b""
        self._reader = threading.Thread(target=self._read, args=(stream,), daemon=True)
        self._reader.start()

    def text(self) -> str:
        # A child that the command left behind may keep the stream open for ever.
        self._reader.join(2)
        return self._last.decode(errors="replace")

    def _read(self, stream: IO[bytes]) -> None:
        with stream:
            while chunk := os.read(stream.fileno(), 1 << 16):
                self._last = (self._last + chunk)[-_ERROR_BYTES_SHOWN:]
