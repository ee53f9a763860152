package io.firesteel.reader

import org.apache.spark.sql.connector.metric.{CustomMetric, CustomSumMetric, CustomTaskMetric}

/** What a task has counted so far, for the scan's node in the Spark UI. */
private[firesteel] final case class ScanMetrics(
    badRecords: Long = 0,
    badValues: Long = 0,
    skippedSplits: Long = 0,
    peakMemory: Long = 0
) {
  def +(other: ScanMetrics): ScanMetrics = ScanMetrics(
    badRecords + other.badRecords,
    badValues + other.badValues,
    skippedSplits + other.skippedSplits,
    peakMemory.max(other.peakMemory)
  )

  def values: Array[CustomTaskMetric] =
    ScanMetrics.supported.zip(Array(badRecords, badValues, skippedSplits, peakMemory)).map {
      case (metric, count) =>
        new CustomTaskMetric {
          override def name(): String = metric.name()
          override def value(): Long = count
        }
    }
}

private[firesteel] object ScanMetrics {
  val supported: Array[CustomMetric] =
    Array(new BadRecords, new BadValues, new SkippedSplits, new PeakMemory)
}

// The Spark UI makes each of these anew from its class name.

private[firesteel] abstract class Count(val name: String, val description: String)
    extends CustomSumMetric

private[firesteel] final class BadRecords extends Count("badRecords", "bad records")

private[firesteel] final class BadValues extends Count("badValues", "bad values")

private[firesteel] final class SkippedSplits
    extends Count("skippedSplits", "corrupt or missing splits skipped")

private[firesteel] final class PeakMemory extends CustomMetric {
  override def name(): String = "peakNativeMemory"
  override def description(): String = "peak native memory of a task, in bytes"
  override def aggregateTaskMetrics(peaks: Array[Long]): String =
    peaks.foldLeft(0L)(_ max _).toString
}
