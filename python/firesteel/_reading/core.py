"""One read as the core sees it, and the questions that the core answers about it."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from firesteel import _core
from firesteel._reading.stores import OpenFile

Field = dict[str, Any]
"""In the JSON form of Spark's `StructField`."""

# A batch is handed over with no copy, so it can be large enough to hide Python's cost for each.
_BATCH_BYTES = 8 << 20


@dataclass(frozen=True)
class Request:
    format: str
    options: Mapping[str, str]
    has_variant: bool = False
    schema: Sequence[Field] = ()
    columns: Sequence[Field] = ()
    limit: int | None = None

    @property
    def json(self) -> str:
        named = ("format", "options", "schema", "columns", "limit")
        fixed = {"arrow": True, "batchBytes": _BATCH_BYTES, "hasVariant": self.has_variant}
        return json.dumps({name: getattr(self, name) for name in named} | fixed)

    @cached_property
    def native(self) -> _core.Request:
        return _core.Request(self.json)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "native"}

    def ask(self, question: str, file: OpenFile | None = None, **arguments: Any) -> Any:
        return json.loads(self.native.answer(json.dumps({question: arguments}), file))

    def plan(self, step: str, host: Callable[[bytes], str] | None = None, **arguments: Any) -> Any:
        """One of the steps in `planner/steps.rs`. One that needs no file needs no `host`."""
        answer = json.loads(_core.plan(self.json, json.dumps({step: arguments}), host))
        if isinstance(answer, dict) and answer.get("missing"):
            raise FileNotFoundError(answer["missing"])
        return answer


@cache
def long_notes() -> list[str]:
    """The keys of the columns' metadata that no task needs."""
    return list(Request("", {}).ask("longNotes"))


def formats() -> list[str]:
    return [entry["name"] for entry in Request("", {}).ask("formats")]
