package io.firesteel.reader

import org.apache.spark.sql.connector.metric.CustomTaskMetric
import org.apache.spark.sql.connector.read.PartitionReader
import org.apache.spark.sql.types.StructType
import org.apache.spark.sql.vectorized.{ColumnVector, ColumnarBatch}

/** Points one set of vectors at each Arrow message in turn. */
private[reader] final class ColumnReader(columns: StructType, batches: TaskBatches)
    extends PartitionReader[ColumnarBatch] {
  private val parsed = batches.parsedColumns.map(field => new ArrowVector(field.dataType))
  private val batch = {
    val constant = batches.constantColumns.zipWithIndex.map { case (field, ordinal) =>
      new ConstantVector(field.dataType, () => batches.constants, ordinal)
    }
    val names = batches.parsedColumns.fieldNames ++ batches.constantColumns.fieldNames
    val byName = names.zip(parsed ++ constant: Seq[ColumnVector]).toMap
    new ColumnarBatch(columns.fieldNames.map(byName))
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
