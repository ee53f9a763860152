package io.firesteel.reader

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions.{JoinedRow, UnsafeRow}
import org.apache.spark.sql.connector.metric.CustomTaskMetric
import org.apache.spark.sql.connector.read.PartitionReader
import org.apache.spark.sql.types.StructType
import org.apache.spark.unsafe.Platform

import io.firesteel.bridge.Fields
import io.firesteel.internal.SparkInternals

/** Points one `UnsafeRow` at each row of a batch in turn. Each row follows its length, in 8 bytes.
  */
private[reader] final class RowReader(columns: Fields, batches: TaskBatches)
    extends PartitionReader[InternalRow] {
  private[this] val parsed = new UnsafeRow(batches.parsedColumns.names.length)
  private[this] val joined = new JoinedRow(parsed, InternalRow.empty)
  private[this] val hasConstants = batches.constantColumns.nonEmpty
  private[this] val inOrder: InternalRow => InternalRow =
    if (columns.names.startsWith(batches.parsedColumns.names)) identity
    else {
      val asJoined = StructType(batches.parsedColumns.struct ++ batches.constantColumns)
      SparkInternals.reorder(asJoined, columns.struct)
    }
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
      joined.withRight(batches.constants)
    }
    rowsLeft > 0 && {
      val size = Platform.getLong(bytes, offset).toInt
      parsed.pointTo(bytes, offset + 8, size)
      offset += 8L + size
      rowsLeft -= 1
      true
    }
  }

  override def get(): InternalRow = if (hasConstants) inOrder(joined) else parsed

  override def currentMetricsValues(): Array[CustomTaskMetric] = batches.metrics.values

  override def close(): Unit = batches.close()
}
