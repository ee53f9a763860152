"""The jobs on a cohort with no jar, and what Spark takes for any query that calls Python."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from pyspark.sql import SparkSession
from pyspark.sql.datasource import (
    DataSource,
    DataSourceArrowWriter,
    DataSourceReader,
    InputPartition,
    WriterCommitMessage,
)
from pyspark.sql.types import StructType

import firesteel
from benchmarks.engines.cohort import ParquetTable
from benchmarks.engines.protocol import Job, Settings


class WithNoJar(ParquetTable):
    def _start(self, builder: SparkSession.Builder, settings: Settings) -> SparkSession:
        self._firesteel = firesteel
        spark = firesteel.register(builder.getOrCreate(), engine="python")
        spark.dataSource.register(Idle)
        return spark

    def run(self, job: Job) -> None:
        rows = self._spark.range(0, self._cores, numPartitions=self._cores)
        if job.query == "idle_source":
            idle = self._spark.read.load(format="Idle", tasks=self._cores)
            idle.write.save(None, "noop", "overwrite")
        elif job.query == "idle_function":
            same = rows.mapInArrow(lambda batches: batches, rows.schema)
            same.write.save(None, "noop", "overwrite")
        elif job.query == "idle_writer":
            rows.write.save(None, "Idle", "overwrite")
        else:
            super().run(job)


class Idle(DataSource):
    def schema(self) -> str:
        return "id long"

    def reader(self, schema: StructType) -> DataSourceReader:
        return _Reader(int(self.options["tasks"]))

    def writer(self, schema: StructType, overwrite: bool) -> DataSourceArrowWriter:
        return _Writer()


class _Reader(DataSourceReader):
    def __init__(self, tasks: int) -> None:
        self._tasks = tasks

    def partitions(self) -> list[InputPartition]:
        return [InputPartition(task) for task in range(self._tasks)]

    def read(self, partition: InputPartition) -> Iterator[Any]:
        return iter([])


class _Writer(DataSourceArrowWriter):
    def write(self, iterator: Iterator[Any]) -> WriterCommitMessage:
        list(iterator)
        return WriterCommitMessage()
