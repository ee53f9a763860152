"""What a write does to files. It never appends or seeks, which a Unity Catalog volume refuses."""

from __future__ import annotations

import contextlib
import json
import os
import shutil
from collections.abc import Callable, Iterable
from typing import Any

from firesteel._reading.host_io import HostIo
from firesteel._reading.stores import Stores


class Files:
    """Paths are as `stores.qualified` gives them."""

    def __init__(self, stores: Stores) -> None:
        self.stores = stores

    def __call__(self, asked: bytes) -> str:
        """Runs a commit's requests. `planner/host.rs` says what each means."""
        ((kind, body),) = json.loads(asked).items()
        if kind == "put":
            return json.dumps([_outcome(self.put, name, b"") for name in body["paths"]])
        if kind == "delete":
            change = self.delete if body["isRecursive"] else self._delete_if_empty
            return json.dumps([_outcome(change, name) for name in body["paths"]])
        if kind == "move":
            moves, may_replace = body["moves"], body["mayReplace"]
            return json.dumps([_outcome(self._move, *pair, may_replace) for pair in moves])
        return HostIo(self.stores, False, False)(asked)

    def create(self, name: str) -> Any:
        system, path = self._with_folder(name)
        return system.open_output_stream(path, compression=None)

    def open(self, name: str) -> Any:
        system, path = self.stores.system_of(name)
        return system.open_input_stream(path, compression=None)

    def put(self, name: str, head: bytes, rest: Iterable[str] = ()) -> None:
        with self.create(name) as out:
            out.write(head)
            self.copy(rest, out)

    def copy(self, names: Iterable[str], out: Any) -> None:
        for name in names:
            with self.open(name) as file:
                shutil.copyfileobj(file, out, 1 << 20)

    def exists(self, name: str) -> bool:
        return self.stores.find(name) is not None

    def delete(self, name: str) -> None:
        if entry := self.stores.find(name):
            system, path = self.stores.system_of(name)
            (system.delete_dir if entry.is_folder else system.delete_file)(path)

    def _delete_if_empty(self, name: str) -> None:
        system, path = self.stores.system_of(name)
        if system.type_name == "local":
            os.rmdir(path)
        elif not self.stores.inside(name):
            self.delete(name)

    def _move(self, name: str, to: str, may_replace: bool) -> bool:
        (system, path), (_, new_path) = self.stores.system_of(name), self._with_folder(to)
        if not may_replace:
            # Locally only a link is refused where a file is, and mounted volumes may have no links.
            with contextlib.suppress(OSError):
                if system.type_name == "local":
                    os.link(path, new_path)
                    os.unlink(path)
                    return True
            if self.exists(to):
                return False
        system.move(path, new_path)
        return True

    def _with_folder(self, name: str) -> tuple[Any, str]:
        system, path = self.stores.system_of(name)
        # An object store needs no folder, and would keep a marker for one.
        if system.type_name != "s3":
            system.create_dir(path.rpartition("/")[0] or "/")
        return system, path


def _outcome(change: Callable[..., bool | None], *arguments: Any) -> dict[str, Any]:
    try:
        return {"answer": change(*arguments) is not False}
    except OSError as error:
        return {"failure": str(error)}
