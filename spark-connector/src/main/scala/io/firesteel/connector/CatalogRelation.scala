package io.firesteel.connector

import org.apache.spark.TaskContext
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.{Row, SQLContext}
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.sources.{BaseRelation, Filter, PrunedFilteredScan}
import org.apache.spark.sql.types.StructType

/** A table in the catalog of Spark 3.5, which reads through V1. It runs the same scan. */
private[connector] final class CatalogRelation(val sqlContext: SQLContext, table: GenomicsTable)
    extends BaseRelation
    with PrunedFilteredScan {

  override def schema: StructType = table.fullSchema

  override def sizeInBytes: Long = GenomicsScan(table, schema, Nil, None).estimatedBytes

  /** Tells Spark that the rows of `buildScan` are already its internal ones. */
  override def needConversion: Boolean = false

  override def buildScan(columns: Array[String], filters: Array[Filter]): RDD[Row] = {
    val scan = GenomicsScan(table, StructType(columns.map(schema(_))), filters.toSeq, None)
    val (tasks, readers) = (scan.planInputPartitions().toSeq, scan.createReaderFactory())
    val rows = sqlContext.sparkContext.parallelize(tasks, tasks.length.max(1)).flatMap { task =>
      val reader = readers.createReader(task)
      TaskContext.get().addTaskCompletionListener[Unit](_ => reader.close())
      Iterator.continually(reader.next()).takeWhile(identity).map[InternalRow](_ => reader.get())
    }
    rows.asInstanceOf[RDD[Row]]
  }
}
