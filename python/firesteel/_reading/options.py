"""The options that this host acts on. The core checks the rest."""

from __future__ import annotations

import json
from collections.abc import Mapping

# Ignoring these would read other files than the user meant.
_OF_SPARKS_OWN_SOURCES = (
    "modifiedBefore",
    "modifiedAfter",
    "maxBytesPerTrigger",
    "latestFirst",
    "cleanSource",
    "maxFileAge",
    "fileNameOnly",
)


class Options:
    """Names are compared ignoring case."""

    def __init__(self, given: Mapping[str, object]) -> None:
        self.all = {
            name.lower(): str(value).lower() if isinstance(value, bool) else _text(name, value)
            for name, value in given.items()
            if value is not None
        }
        for name in _OF_SPARKS_OWN_SOURCES:
            if self.text(name) is not None:
                raise ValueError(
                    f"Firesteel does not have the option {name} of Spark's own file sources"
                )
        if self.flag("useArrow") is False:
            raise ValueError("useArrow=false needs the jar: without it, rows always go as Arrow.")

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
        return self.all.get(name.lower())

    def flag(self, name: str) -> bool | None:
        given = self.text(name)
        if given is not None and given.strip().lower() not in ("true", "false"):
            raise self.refusal(name, "one of true, false")
        return None if given is None else given.strip().lower() == "true"

    def count(self, name: str) -> int | None:
        given = self.text(name)
        if given is not None and not (given.strip().isdecimal() and int(given) > 0):
            raise self.refusal(name, "a whole number from 1")
        return None if given is None else int(given)

    def refusal(self, name: str, allowed: str) -> ValueError:
        return ValueError(f"the option {name} cannot be '{self.text(name)}': it takes {allowed}")


def _text(name: str, value: object) -> str:
    if not isinstance(value, (list, tuple)):
        return str(value)
    items = [str(item) for item in value]
    # A sample's name may hold a comma.
    return json.dumps(items) if name.lower().endswith("sampleids") else ",".join(items)
