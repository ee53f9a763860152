package io.firesteel.connector

import org.apache.spark.TaskContext
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.{Row, SQLContext}
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.execution.FileRelation
import org.apache.spark.sql.sources.{BaseRelation, Filter, PrunedFilteredScan}
import org.apache.spark.sql.types.StructType

import io.firesteel.internal.TaskRDD
import io.firesteel.internal.longrows.{LongRows, SourceOfLongRows}

/** The same scan, where Spark reads through V1: ``vcf.`path` ``, and a table in the catalog of
  * Spark 3.5 or of Delta.
  */
private[firesteel] final case class CatalogRelation(table: GenomicsTable)(
    val sqlContext: SQLContext
) extends BaseRelation
    with PrunedFilteredScan
    with FileRelation
    with SourceOfLongRows {

  override val longColumn: Option[String] = table.fileSet.description.longColumn

  if (longColumn.isDefined) LongRows.prepare(sqlContext.sparkSession)

  /** Spark copies the rows of V1, whatever they are. */
  override def givesUnsafeRows: Boolean = false

  override def schema: StructType = table.fullSchema

  override def sizeInBytes: Long = table.scan.estimatedBytes

  override def inputFiles: Array[String] = table.fileSet.files.map(_.asSparkSpellsIt).toArray

  /** Tells Spark that the rows of `buildScan` are already its internal ones. */
  override def needConversion: Boolean = false

  override def buildScan(columns: Array[String], filters: Array[Filter]): RDD[Row] = {
    val selected = Some(StructType(columns.map(schema(_))))
    val scan = table.scan.copy(selected = selected, filters = filters.toSeq)
    val (tasks, readers) = (scan.toBatch.planInputPartitions().toSeq, scan.createReaderFactory())
    val placed = tasks.map(task => task -> task.preferredLocations().toSeq)
    val rows = new TaskRDD(sqlContext.sparkContext, placed)({ task =>
      val reader = readers.createReader(task)
      TaskContext.get().addTaskCompletionListener[Unit](_ => reader.close())
      Iterator.continually(reader.next()).takeWhile(identity).map[InternalRow](_ => reader.get())
    })
    rows.asInstanceOf[RDD[Row]]
  }

  override def toString: String = s"Firesteel ${table.name()}"
}
