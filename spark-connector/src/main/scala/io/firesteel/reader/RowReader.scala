package io.firesteel.reader

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions.UnsafeRow
import org.apache.spark.sql.connector.metric.CustomTaskMetric
import org.apache.spark.sql.connector.read.PartitionReader
import org.apache.spark.unsafe.Platform

import io.firesteel.bridge.Fields

/** Points one `UnsafeRow` at each row of a batch in turn. Each row follows its length, in 8 bytes.
  */
private[reader] final class RowReader(columns: Fields, batches: TaskBatches)
    extends PartitionReader[InternalRow] {
  private[this] val parsed = new UnsafeRow(batches.parsedColumns.names.length)
  private[this] val hasConstants = batches.constantColumns.nonEmpty
  private[this] val joined =
    if (!hasConstants) null
    else
      new JoinedRow(columns.struct, batches.parsedColumns.names, batches.constantColumns.fieldNames)
  private[this] var bytes = Array.emptyByteArray
  private[this] var offset = 0L
  private[this] var rowsLeft = 0

  override def next(): Boolean = {
    if (rowsLeft == 0) {
      // A long batch must be let go of before a longer one is made.
      bytes = Array.emptyByteArray
      parsed.pointTo(bytes, 0)
      rowsLeft = batches.next()
      bytes = batches.bytes
      offset = Platform.BYTE_ARRAY_OFFSET.toLong
      if (hasConstants) {
        joined.first = parsed
        joined.second = batches.constants
      }
    }
    rowsLeft > 0 && {
      val size = Platform.getLong(bytes, offset).toInt
      parsed.pointTo(bytes, offset + 8, size)
      offset += 8L + size
      rowsLeft -= 1
      true
    }
  }

  override def get(): InternalRow = if (hasConstants) joined else parsed

  override def currentMetricsValues(): Array[CustomTaskMetric] = batches.metrics.values

  override def close(): Unit = batches.close()
}
