"""What a write does to files. It never appends or seeks, which a Unity Catalog volume refuses."""

from __future__ import annotations

import contextlib
import os
import shutil
from collections.abc import Iterable, Sequence
from typing import Any

from firesteel._reading.stores import Stores


class Files:
    """Paths are as `stores.qualified` gives them."""

    def __init__(self, stores: Stores) -> None:
        self.stores = stores

    def create(self, name: str) -> Any:
        system, path = self.stores.system_of(name)
        # An object store needs no folder, and would keep a marker for one.
        if system.type_name != "s3":
            system.create_dir(path.rpartition("/")[0] or "/")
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

    def move_all(self, moves: Sequence[tuple[str, str]], may_replace: bool = True) -> None:
        """If one fails, those before it are undone."""
        for count, (name, to) in enumerate(moves):
            try:
                self._move(name, to, may_replace)
            except BaseException:
                for old, new in reversed(moves[:count]):
                    self._move(new, old, may_replace=True)
                raise

    def _move(self, name: str, to: str, may_replace: bool) -> None:
        (system, path), (_, new_path) = self.stores.system_of(name), self.stores.system_of(to)
        if not may_replace:
            # Locally only a link is refused where a file is, and mounted volumes may have no links.
            with contextlib.suppress(OSError):
                if system.type_name == "local":
                    os.link(path, new_path)
                    os.unlink(path)
                    return
            if self.exists(to):
                raise FileExistsError(f"{to} already exists: set the mode to overwrite")
        system.move(path, new_path)
