"""Carries out the core's plan for a transformer. `transformers/steps.rs` lists its parts."""

from __future__ import annotations

import json
import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F
from pyspark.sql.types import StructType

from firesteel._functions import pipe
from firesteel._functions.frames import Use, aggregated, with_results
from firesteel._functions.kernels import Call
from firesteel._functions.udfs import spark_type
from firesteel._names import named
from firesteel._reading.core import Request
from firesteel._reading.errands import Errands
from firesteel._reading.options import Options
from firesteel._reading.stores import Stores


def run(
    name: str, df: DataFrame, options: Mapping[str, str], answers: Sequence[Sequence[str]] = ()
) -> DataFrame:
    schema = df.schema
    asked = {"options": [*options.items()], "columns": schema.jsonValue()["fields"]}
    known: dict[str, Any] = {"isStream": df.isStreaming, "answers": answers}
    errands = Errands(Stores(Options({})), False, False)
    ((kind, plan),) = (
        Request("", {}).plan("transform", errands, name=name, **asked, **known).items()
    )
    if kind == "steps":
        return _after(plan, df, schema)
    if kind == "ask":
        found = [text for row in _after(plan, df, schema).collect() for text in row[0]]
        return run(name, df, options, [*answers, found])
    # With no jar, `pipe` caches nothing that `pipe_cleanup` could free.
    return pipe.run(df, plan) if kind == "pipe" else df


def _after(steps: Sequence[Any], df: DataFrame, given: StructType) -> DataFrame:
    for number, step in enumerate(steps):
        ((kind, body),), column = step.items(), _Columns()
        uses = [
            column.use(call, f"_firesteel_result_{number}_{at}")
            for at, call in enumerate(_calls_in(body))
        ]
        if kind == "aggregate":
            df = aggregated(df, uses[0]._replace(name=body["name"]))
        else:
            df = _step(with_results(df, uses), kind, body, given, column)
    return df


def _calls_in(part: Any) -> Iterator[Any]:
    if isinstance(part, dict) and [*part] == ["call"]:
        yield part["call"]
    elif isinstance(part, (dict, list)):
        for inner in part.values() if isinstance(part, dict) else part:
            yield from _calls_in(inner)


def _step(df: DataFrame, kind: str, body: Any, given: StructType, column: _Columns) -> DataFrame:
    def item(value: Column, label: Any) -> Column:
        if label is None:
            return value
        field = label.get("new") or given[label["like"]].jsonValue()
        return value.alias(field["name"], metadata=field["metadata"])

    if kind == "select":
        return df.select(*(item(column(it["value"]), it["as"]) for it in body))
    if kind == "add":
        return df.withColumns({name: column(value) for name, value in body})
    if kind == "explode":
        return df.select("*", F.posexplode_outer(column(body["list"])).alias(*body["names"]))
    if kind == "group":
        return df.groupBy(*map(column, body["keys"])).agg(column(body["value"]).alias(body["name"]))
    if kind == "limit":
        return df.limit(body)
    if kind == "oneRow":
        return df.sparkSession.range(0, 1, 1, 1)
    if kind == "warn":
        logging.getLogger("firesteel").warning("%s", body)
        return df
    return df.orderBy(*map(column, body))


class _Columns:
    """Makes each of a step's expressions once, since each part takes several calls to the JVM."""

    def __init__(self, entry: Sequence[Column] = ()) -> None:
        self._entry = entry
        self._made: dict[str, Column] = {}

    def __call__(self, expression: Any) -> Column:
        if (key := json.dumps(expression)) not in self._made:
            ((kind, body),) = expression.items()
            self._made[key] = self._new(kind, body)
        return self._made[key]

    def use(self, call: Any, result: str) -> Use:
        """From now on, that call stands for the column `result`."""
        name, arguments = call
        self._made[json.dumps({"call": call})] = named(result)
        constants = {at: it["text"] for at, it in enumerate(arguments) if "text" in it}
        return Use(
            Call(name, constants), [self(it) for it in arguments if "text" not in it], result
        )

    def _new(self, kind: str, body: Any) -> Column:
        def of_entry(key: Column, value: Column) -> Column:
            return _Columns((key, value))(body[1])

        makers: dict[str, Callable[[], Column]] = {
            "column": lambda: named(body),
            "literal": lambda: F.lit(body),
            "field": lambda: self(body[0]).getField(body[1]),
            "cast": lambda: self(body[0]).cast(spark_type(body[1])),
            "struct": lambda: F.struct(*map(self, body)),
            "spark": lambda: F.call_function(f"`{body[0]}`", *map(self, body[1])),
            "keepEntries": lambda: F.map_filter(self(body[0]), of_entry),
            "changeEntries": lambda: F.transform_values(self(body[0]), of_entry),
            "entry": lambda: self._entry[body],
        }
        return makers[kind]()
