"""A read's options. The core checks them all."""

from __future__ import annotations

import json
from collections.abc import Mapping


class Options:
    """Names are compared ignoring case and underscores."""

    def __init__(self, given: Mapping[str, object]) -> None:
        self.all = {
            name.lower(): str(value).lower() if isinstance(value, bool) else _text(name, value)
            for name, value in given.items()
            if value is not None
        }

    @property
    def paths(self) -> list[str]:
        path = self.text("path")
        return [*json.loads(self.text("paths") or "[]"), *([path] if path else [])]

    @property
    def for_core(self) -> dict[str, str]:
        """No paths, and none of a store's settings, which hold secrets."""
        return {
            name: value
            for name, value in self.all.items()
            if "." not in name and name not in ("path", "paths")
        }

    def text(self, name: str) -> str | None:
        return next((it for key, it in self.all.items() if _plain(key) == _plain(name)), None)

    def flag(self, name: str) -> bool | None:
        given = self.text(name)
        return None if given is None else given.strip().lower() == "true"


def _plain(name: str) -> str:
    return name.lower().replace("_", "")


def _text(name: str, value: object) -> str:
    if not isinstance(value, (list, tuple)):
        return str(value)
    # A name may hold a comma.
    is_names = _plain(name).endswith("sampleids") or _plain(name) == "columns"
    return json.dumps([*map(str, value)]) if is_names else ",".join(map(str, value))
