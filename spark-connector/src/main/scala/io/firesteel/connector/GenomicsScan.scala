package io.firesteel.connector

import java.util.OptionalLong

import org.apache.spark.sql.connector.metric.CustomMetric
import org.apache.spark.sql.connector.read._
import org.apache.spark.sql.connector.read.streaming.MicroBatchStream
import org.apache.spark.sql.sources.Filter
import org.apache.spark.sql.types._

import io.firesteel.files.{FileSplit, InputFile, PartitionFolders, SplitPlanner}
import io.firesteel.internal.SparkInternals
import io.firesteel.reader.{ReaderFactory, ScanMetrics, ScanTask}
import io.firesteel.stream.FileStream

/** A query's read of a table. Equal scans let Spark reuse an exchange. */
private[firesteel] final case class GenomicsScan(
    table: GenomicsTable,
    columns: StructType,
    filters: Seq[Filter],
    limit: Option[Int]
) extends Scan
    with Batch
    with SupportsReportStatistics {
  import GenomicsScan._

  private lazy val folderNames = table.folderColumns.map(_.name).toSet
  private lazy val inFile = table.request.copy(schema =
    StructType(table.request.schema.filterNot(f => folderNames(f.name)))
  )
  private lazy val format = inFile.describe()
  private lazy val coreFilters = new CoreFilters(format.filterColumns -- folderNames)
  private lazy val filter = coreFilters.all(filters).map(_.toString)

  private lazy val ranges: Seq[FileSplit] = {
    val chosen = table.files.filter(file =>
      filters.forall(table.folders.mayMatch(file, table.folderColumns, _))
    )
    val filtered = inFile.copy(filter = filter)
    if (filter.isDefined && filtered.describe().usesIndex) table.planner.narrowed(chosen, filtered)
    else chosen.map(_.whole)
  }

  private lazy val partitions = tasks(table.planner, ranges, table.files)

  private def listsSamples: Option[StructField] =
    columns.find(field => format.listOfSamples.contains(field.name))

  /** Spark copies a nested value out of a row whole, but out of columns an item at a time. */
  private lazy val useArrow = table.options.useArrow.getOrElse {
    columns.length <= MostArrowColumns && columns.forall(_.dataType match {
      case ArrayType(StructType(fields), _) => fields.length == 1
      case _ => true
    })
  }

  def usedFilters: Seq[Filter] =
    filters.filter(pushed =>
      coreFilters.all(Seq(pushed)).isDefined || pushed.references.exists(folderNames)
    )

  def estimatedBytes: Long = {
    val growth = if (listsSamples.isDefined) GrowthOfGenotypes else GrowthOfText
    (ranges.map(table.planner.textBytes).sum * growth).toLong.max(1)
  }

  /** The tasks of one batch of a stream. */
  def tasksFor(files: Seq[InputFile]): Array[InputPartition] = {
    val planner = new SplitPlanner(files, table.request.copy(schema = new StructType), table.access)
    tasks(planner, files.map(_.whole), table.files ++ files)
  }

  private def tasks(
      planner: SplitPlanner,
      splits: Seq[FileSplit],
      all: Seq[InputFile]
  ): Array[InputPartition] = {
    val folderKeys = PartitionFolders.keys(all)
    planner
      .tasks(splits, SparkInternals.splitSettings(table.spark))
      .map(ScanTask(_, folderKeys): InputPartition)
      .toArray
  }

  override def readSchema(): StructType = columns

  override def description(): String = Seq(
    s"Firesteel ${table.request.format}",
    s"ReadSchema: ${columns.catalogString}",
    usedFilters.mkString("PushedFilters: [", ", ", "]"),
    s"Exit: ${if (useArrow) "Arrow" else "rows"}"
  ).++(limit.map(rows => s"PushedLimit: $rows")).mkString(", ")

  override def supportedCustomMetrics(): Array[CustomMetric] = ScanMetrics.supported

  override def estimateStatistics(): Statistics = new Statistics {
    override def sizeInBytes(): OptionalLong = OptionalLong.of(estimatedBytes)
    override def numRows(): OptionalLong = OptionalLong.empty
  }

  // Only now is it known that this is no stream, which may start before its files arrive.
  override def toBatch: Batch = if (table.files.isEmpty) throw table.listing.nothingFound else this

  override def toMicroBatchStream(checkpointLocation: String): MicroBatchStream =
    new FileStream(this, checkpointLocation)

  override def planInputPartitions(): Array[InputPartition] = partitions

  override def createReaderFactory(): PartitionReaderFactory = new ReaderFactory(
    table.request.copy(
      columns = GenomicsTable.withoutProse(columns),
      filter = filter,
      limit = limit,
      arrow = useArrow
    ),
    table.access,
    table.folders
  )
}

private[firesteel] object GenomicsScan {
  private val MostArrowColumns = 8

  // How much larger than their text rows can be: `0|1` and its tab become 72 bytes.
  private val GrowthOfText = 2
  private val GrowthOfGenotypes = 18
}
