"""`pipe`. Nothing can be cached here, so the command runs again for each query on its output."""

from __future__ import annotations

import contextlib
import itertools
import json
import logging
import os
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import IO, Any

import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import DataFrame
from pyspark.sql import functions as F
from pyspark.sql.types import StructType

from firesteel._functions.command import Command, CommandFailed
from firesteel._functions.frames import with_plain_names
from firesteel._reading.core import Field, Request
from firesteel._reading.options import Options
from firesteel._reading.scan import for_tasks, parsed_batches
from firesteel._reading.stores import Entry, OpenFile, Stores, qualified
from firesteel._writing.request import Plan

_TEXT_BYTES_IN_BATCH = 4 << 20


def run(df: DataFrame, plan: Any) -> DataFrame:
    """`plan` is the options, as the core's `pipe.rs` has checked them."""
    tasks = _Tasks(plan, df.schema.jsonValue()["fields"])
    table, is_vcf = plan["quarantineTable"], plan["reader"] is not None
    if is_vcf:
        tasks.request().ask("describe")
    trials = []
    if table or is_vcf:
        tried = _numbered(df).mapInArrow(
            tasks.tried, "partition int, failed boolean, survey string"
        )
        # One partition's header tells the columns, unless the header depends on the rows.
        differs = table or any(name.lower() == "attributes" for name in df.columns)
        trials = tried.collect() if differs else tried.where("survey IS NOT NULL").take(1)
    if failed := [trial.partition for trial in trials if trial.failed]:
        has_failed = F.spark_partition_id().isin(failed)
        kind = plan["quarantineFormat"]
        df.where(has_failed).write.saveAsTable(table, format=kind, mode="append")
        df = df.where(~has_failed)
    if not is_vcf:
        return _numbered(df).mapInArrow(tasks.lines, "text string")
    surveys = [json.loads(trial.survey) for trial in trials if trial.survey]
    return _numbered(df).mapInArrow(tasks.variants, StructType.fromJson(tasks.settle(surveys)))


def _numbered(df: DataFrame) -> DataFrame:
    """The last column is the partition's number."""
    return with_plain_names(df.select("*", F.spark_partition_id()))


class _Tasks:
    """What each kind of task does with its partition."""

    def __init__(self, plan: Any, columns: Sequence[Field]) -> None:
        self._plan, self._columns = plan, columns
        self._survey: Any = None
        self._writer = None
        if (options := plan["writer"]) is not None:
            self._writer = Plan("vcf", Options(options), columns, "the command's input", "whole")

    def request(self) -> Request:
        return Request("vcf", self._plan["reader"], has_variant=True)

    def settle(self, surveys: Sequence[Any]) -> Any:
        """The output's schema. If no command wrote anything, it is that of the input's header."""
        if not surveys and self._plan["writer"] is not None:
            with tempfile.NamedTemporaryFile() as header:
                self._feed([], header)
                header.flush()
                surveys = [self._surveyed(header, "the command's input")]
        self._survey = self.request().ask("merge", surveys=surveys)
        return self._schema(self._survey)

    def tried(self, batches: Iterable[Any]) -> Iterator[Any]:
        partition, rows = _opened(batches)
        survey, failed = None, False
        try:
            with self._output(partition, rows) as output:
                if self._plan["reader"] is not None and _size(output):
                    survey = json.dumps(self._surveyed(output, _name(partition)))
        except CommandFailed as error:
            if not self._plan["quarantineTable"]:
                raise
            logging.getLogger("firesteel").warning("Quarantining: %s", error)
            failed = True
        kinds = {"partition": pa.int32(), "failed": pa.bool_(), "survey": pa.string()}
        yield pa.record_batch([[partition], [failed], [survey]], pa.schema(kinds))

    def lines(self, batches: Iterable[Any]) -> Iterator[Any]:
        with self._output(*_opened(batches)) as output:
            dropped = int(self._plan["dropsFirstLine"])
            while chunk := output.read(_TEXT_BYTES_IN_BATCH) + output.readline():
                # As in Spark's `text` source, a line ends in LF, CR or both.
                lines = pa.array(chunk.splitlines()[dropped:], pa.binary())
                yield pa.record_batch({"text": lines.view(pa.string())})
                dropped = 0

    def variants(self, batches: Iterable[Any]) -> Iterator[Any]:
        partition, rows = _opened(batches)
        with self._output(partition, rows) as output:
            if not _size(output):
                return
            name, fields = _name(partition), self._schema(self._survey)["fields"]
            with_this = self._schema(self._survey, self._surveyed(output, name))["fields"]
            if _kinds(with_this) != _kinds(fields):
                raise ValueError(
                    f"{name} declares other keys than that of the first partition, which gave the "
                    "columns: have the command write the same header each time."
                )
            short = [*map(for_tasks, fields)]
            request = replace(self.request(), schema=short, columns=short)
            split, file = _whole(output, name)
            yield from map(pa.record_batch, parsed_batches(request, split, file, set()))

    def _schema(self, *surveys: Any) -> Any:
        return self.request().ask("schema", surveys=surveys)["schema"]

    def _surveyed(self, output: IO[bytes], name: str) -> Any:
        split, file = _whole(output, name)
        return self.request().ask("survey", file, split=split)

    @contextlib.contextmanager
    def _output(self, partition: int | None, rows: Iterable[Any]) -> Iterator[IO[bytes]]:
        with tempfile.NamedTemporaryFile() as output:
            if partition is not None:
                command = Command(self._plan["command"], self._plan["environment"])
                command.run(lambda out: self._feed(rows, out), output, partition)
            output.seek(0)
            yield output

    def _feed(self, rows: Iterable[Any], out: Any) -> None:
        if (plan := self._writer) is not None:
            names = [*(column["name"] for column in self._columns), ""]
            rows = (batch.rename_columns(names) for batch in rows)
            with plan.previewed(rows) as (again, findings):
                plan.write(again, out, findings)
            return
        if (line := self._plan["firstLine"]) is not None:
            out.write(f"{line}\n".encode())
        for batch in rows:
            # A null is an empty line, as in Spark's `text` source.
            lines = batch.column(0).cast(pa.binary()).fill_null(b"")
            joined = pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), b"\n")
            out.write(joined[0].as_py() + b"\n")


def _opened(batches: Iterable[Any]) -> tuple[int | None, Iterable[Any]]:
    """The partition's number, or `None` if it has no rows; and its batches."""
    rest = (batch for batch in batches if len(batch))
    if (first := next(rest, None)) is None:
        return None, []
    return first.columns[-1][0].as_py(), itertools.chain([first], rest)


def _name(partition: int | None) -> str:
    return f"the command's output for partition {partition}"


def _size(file: IO[bytes]) -> int:
    return os.fstat(file.fileno()).st_size


def _whole(file: IO[bytes], name: str) -> tuple[dict[str, Any], OpenFile]:
    entry = Entry(qualified(file.name), _size(file), 0)
    return {"path": name, "end": entry.size}, OpenFile(Stores(Options({})), entry, None)


def _kinds(fields: Sequence[Field]) -> str:
    return StructType.fromJson({"fields": fields}).simpleString()
