"""The options `columns` and `region`, which stand in for what Spark would push down."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from firesteel._reading.core import Field

_NAME = r"`(?:[^`]|``)*`|[^`,.]+"
_PATH = re.compile(rf"\s*((?:{_NAME})(?:\.(?:{_NAME}))*)\s*(?:,|$)")
_REGION = re.compile(r"(?:\{(.+)\}|(.+?))(?::(\d[\d,]*)(-)?(\d[\d,]*)?)?", re.DOTALL)
_FARTHEST = 2**62


def quoted(name: str) -> str:
    """A name as `columns` takes it. One that holds no comma is left for `select` to look up."""
    return f"`{name.replace('`', '``')}`" if "," in name else name


def select(fields: Sequence[Field], columns: str) -> list[Field]:
    """`columns` is names with commas between. A dot leads into a struct, or an array of them."""
    if not re.fullmatch(f"(?:{_PATH.pattern})+", columns):
        raise ValueError(
            f"the option columns cannot be '{columns}': it takes names, between commas"
        )
    paths = [
        [
            name[1:-1].replace("``", "`") if name.startswith("`") else name.strip()
            for name in re.findall(_NAME, found[1])
        ]
        for found in _PATH.finditer(columns)
    ]
    return _pruned(fields, paths)


def _pruned(fields: Sequence[Field], paths: list[list[str]]) -> list[Field]:
    by_name = {field["name"].lower(): field for field in fields}
    wanted: dict[str, list[list[str]]] = {}
    for path in paths:
        # A key may hold a dot itself.
        joined = (".".join(path[:length]).lower() for length in range(len(path), 0, -1))
        for depth, name in enumerate(joined):
            if name in by_name and (depth == 0 or _inner(by_name[name]["type"])):
                wanted.setdefault(name, []).append(path[len(path) - depth :])
                break
        else:
            names = ", ".join(field["name"] for field in fields[:30])
            raise ValueError(f"columns names {'.'.join(path)}, which is not among {names}")
    return [
        {**by_name[name], "type": _narrowed(by_name[name]["type"], rests)}
        if all(rests)
        else by_name[name]
        for name, rests in wanted.items()
    ]


def _inner(kind: Any) -> bool:
    return isinstance(kind, dict) and ("fields" in kind or _inner(kind.get("elementType")))


def _narrowed(kind: Any, paths: list[list[str]]) -> Any:
    if "fields" in kind:
        return {**kind, "fields": _pruned(kind["fields"], paths)}
    return {**kind, "elementType": _narrowed(kind["elementType"], paths)}


class Region(NamedTuple):
    """The rows that overlap `first` to `last`, which count from 1."""

    contig_column: str
    contig: str
    first: int | None
    last: int

    @classmethod
    def parse(cls, text: str, contig_column: str) -> Region:
        if found := _REGION.fullmatch(text.strip()):
            braced, bare, first, dash, last = found.groups()
            if first is None:
                return cls(contig_column, braced or bare, None, _FARTHEST)
            last = last if dash else first
            ends = [int(end.replace(",", "")) if end else _FARTHEST for end in (first, last)]
            if ends[0] <= ends[1] <= _FARTHEST:
                return cls(contig_column, braced or bare, *ends)
        raise ValueError(f"region cannot be '{text}': it takes chr1, chr1:100 or chr1:100-200")

    @property
    def columns(self) -> list[str]:
        return [self.contig_column, *([] if self.first is None else ["start", "end"])]

    def for_core(self) -> list[Any]:
        parts: list[Any] = [{"oneOf": {"column": self.contig_column, "values": [self.contig]}}]
        if self.first is not None:
            parts.append({"within": {"column": "start", "ranges": [[-_FARTHEST, self.last - 1]]}})
            parts.append({"within": {"column": "end", "ranges": [[self.first, _FARTHEST]]}})
        return parts

    def apply(self, batch: Any) -> Any:
        """The core's filter may keep more rows than it was asked for."""
        import pyarrow as pa
        import pyarrow.compute as pc

        keeps = pc.equal(batch.column(self.contig_column).cast(pa.string()), self.contig)
        if self.first is not None:
            start, end = (batch.column(name).cast(pa.int64()) for name in ("start", "end"))
            overlaps = pc.and_(pc.less(start, self.last), pc.greater_equal(end, self.first))
            keeps = pc.and_(keeps, overlaps)
        return batch if keeps.true_count == len(batch) else batch.filter(keeps)
