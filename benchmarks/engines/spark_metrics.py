"""Metrics, as the Spark UI shows them. PySpark has no public way to them."""

from __future__ import annotations

import re
from typing import Any

_UNITS = {"": 1, "B": 1, "KiB": 2**10, "MiB": 2**20, "GiB": 2**30, "TiB": 2**40}


def of_last_scan(spark: Any) -> dict[str, int]:
    spark.sparkContext._jsc.sc().listenerBus().waitUntilEmpty()
    store = spark._jsparkSession.sharedState().statusStore()
    execution = store.executionsList().last().executionId()
    shown = {pair._1(): pair._2() for pair in _each(store.executionMetrics(execution))}
    return {
        metric.name(): _amount(shown[metric.accumulatorId()])
        for node in _each(store.planGraph(execution).allNodes())
        if "Scan" in node.name()
        for metric in _each(node.metrics())
        if metric.accumulatorId() in shown
    }


def jobs(spark: Any) -> set[int]:
    return set(spark.sparkContext.statusTracker().getJobIdsForGroup())


def peak_of_a_task(spark: Any, jobs_before: set[int]) -> int:
    """Execution memory, in a later job. Firesteel's writers report their native memory as that."""
    context = spark.sparkContext
    context._jsc.sc().listenerBus().waitUntilEmpty()
    peaks = (
        task.taskMetrics().get().peakExecutionMemory()
        for job in jobs(spark) - jobs_before
        for stage in context.statusTracker().getJobInfo(job).stageIds
        for task in _each(context._jsc.sc().statusStore().taskList(stage, 0, 10_000))
    )
    return max(peaks, default=0)


def _each(scala_collection: Any) -> Any:
    items = scala_collection.iterator()
    while items.hasNext():
        yield items.next()


def _amount(shown: str) -> int:
    found = re.search(r"(\d[\d,]*(?:\.\d+)?) ?([KMGT]iB|B)?", shown)
    return round(float(found[1].replace(",", "")) * _UNITS[found[2] or ""]) if found else 0
