package io.firesteel.reader

import org.apache.spark.sql.connector.metric.CustomTaskMetric
import org.apache.spark.sql.connector.read.PartitionReader
import org.apache.spark.sql.vectorized.{ColumnVector, ColumnarBatch}

import io.firesteel.bridge.Fields

/** Points one set of vectors at each Arrow message in turn. */
private[reader] final class ColumnReader(columns: Fields, batches: TaskBatches)
    extends PartitionReader[ColumnarBatch] {
  private val parsed = batches.parsedColumns.struct.map(field => new ArrowVector(field.dataType))
  private val batch = {
    val constant = batches.constantColumns.zipWithIndex.map { case (field, ordinal) =>
      new ConstantVector(field.dataType, () => batches.constants, ordinal)
    }
    val names = batches.parsedColumns.names ++ batches.constantColumns.fieldNames
    val byName = names.zip(parsed ++ constant: Seq[ColumnVector]).toMap
    new ColumnarBatch(columns.names.map(byName))
  }

  override def next(): Boolean = {
    val rows = batches.next()
    if (rows > 0 && parsed.nonEmpty) {
      val message = new IpcMessage(batches.bytes)
      parsed.foreach(_.pointAt(message))
    }
    batch.setNumRows(rows)
    rows > 0
  }

  override def get(): ColumnarBatch = batch

  override def currentMetricsValues(): Array[CustomTaskMetric] = batches.metrics.values

  override def close(): Unit = batches.close()
}
