package io.firesteel.connector

import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.connector.read._
import org.apache.spark.sql.sources.Filter
import org.apache.spark.sql.types.StructType

import io.firesteel.internal.longrows.LongRows

/** Takes what Spark pushes down. Filters and the limit only save work: Spark applies them too. */
private[connector] final class GenomicsScanBuilder(private var scan: GenomicsScan)
    extends ScanBuilder
    with SupportsPushDownRequiredColumns
    with SupportsPushDownFilters
    with SupportsPushDownLimit {

  override def pruneColumns(required: StructType): Unit = scan =
    scan.copy(selected = Some(required))

  override def pushFilters(filters: Array[Filter]): Array[Filter] = {
    scan = scan.copy(filters = filters.toSeq)
    filters
  }

  override def pushedFilters(): Array[Filter] = scan.usedFilters.toArray

  override def pushLimit(limit: Int): Boolean = {
    scan = scan.copy(limit = Some(limit))
    true
  }

  override def build(): Scan = {
    if (scan.longColumn.isDefined) LongRows.prepare(SparkSession.active)
    scan
  }
}
