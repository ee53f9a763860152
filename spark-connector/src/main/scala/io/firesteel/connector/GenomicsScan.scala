package io.firesteel.connector

import java.util.OptionalLong

import org.apache.spark.SPARK_VERSION
import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.connector.expressions.{Expressions, NamedReference}
import org.apache.spark.sql.connector.metric.CustomMetric
import org.apache.spark.sql.connector.read._
import org.apache.spark.sql.connector.read.streaming.MicroBatchStream
import org.apache.spark.sql.sources.Filter
import org.apache.spark.sql.types._

import io.firesteel.bridge.{Fields, FileSplit, InputFile}
import io.firesteel.files._
import io.firesteel.frames.Columns
import io.firesteel.internal.longrows.SourceOfLongRows
import io.firesteel.reader.{FileMetadata, ReaderFactory, ScanMetrics, ScanTask}
import io.firesteel.stream.{FileStream, StreamedScan}

/** A query's read of a table. Equal scans let Spark reuse an exchange.
  *
  * @param selected
  *   the columns, if Spark has said which it wants
  */
private[firesteel] final case class GenomicsScan(
    table: GenomicsTable,
    fileSet: FileSet,
    selected: Option[StructType],
    filters: Seq[Filter],
    limit: Option[Int]
) extends Scan
    with Batch
    with StreamedScan
    with SourceOfLongRows
    with SupportsReportStatistics
    with SupportsRuntimeFiltering {
  import GenomicsScan._

  override def spark: SparkSession = table.spark
  override def tableName: String = table.name()
  override def maxFilesPerTrigger: Option[Int] = table.options.maxFilesPerTrigger

  /** With the session's settings as they are now. */
  lazy val access: FileAccess = table.options.access(table.spark)

  private val columns = selected.getOrElse(table.fullSchema)
  private val hasMetadata =
    !fileSet.description.mergesFiles && !table.allColumns.exists(_.name == FileMetadata.name())
  private lazy val folders = new FolderValues(spark.conf.get("spark.sql.session.timeZone"))
  private lazy val inFolders = table.fields.struct.filter(field => fileSet.isFolder(field.name))
  private def format = fileSet.description
  private lazy val coreFilters = new CoreFilters(format.filterColumns -- inFolders.map(_.name))
  private lazy val filter = coreFilters.all(filters).map(_.toString)
  private lazy val fileFilter = new FileFilter(
    inFolders.map(column => column.name -> (folders(_: InputFile, column))).toMap ++
      FileMetadata.byPath.filter(_ => hasMetadata)
  )

  private lazy val request = fileSet.request.copy(schema = table.fields, filter = filter)
  private lazy val chosen = fileSet.files.filter(fileFilter.mayMatch(filters))
  private lazy val ofColumns = request.copy(columns = fieldsOf(columns))
  private lazy val partitions = {
    table.lateFiles.checkOnce(fileSet, ofColumns, chosen)
    placed(fileSet.tasks(request, chosen), fileSet.folderKeys)
  }

  /** Spark may share a scan between two places in a plan, so these serve only its next batch. */
  private val runtimeFilters = ThreadLocal.withInitial[Seq[Filter]](() => Nil)

  private def listsSamples: Option[StructField] =
    columns.find(it => format.listOfSamples.contains(it.name) && !Fields.isPacked(it.dataType))

  /** Spark copies a nested value out of a row whole, but out of columns an item at a time. It can
    * pass a row on with no copy at all, which a chromosome needs.
    */
  private lazy val useArrow = table.options.useArrow.getOrElse {
    longColumn.isEmpty && columns.length <= MostArrowColumns && columns.forall(
      _.dataType match {
        case ArrayType(StructType(fields), _) => fields.length == 1
        case _ => true
      }
    )
  }

  override def longColumn: Option[String] = format.longColumn

  override def givesUnsafeRows: Boolean = !useArrow && !columns.fieldNames.exists { name =>
    fileSet.isFolder(name) || name == FileMetadata.name()
  }

  lazy val usedFilters: Seq[Filter] =
    filters.filter(pushed => coreFilters.all(Seq(pushed)).isDefined || fileFilter.uses(pushed))

  lazy val estimatedBytes: Long = {
    val growth = if (listsSamples.isDefined) GrowthOfGenotypes else GrowthOfText
    (fileSet.textBytes(request, chosen).toDouble * growth).toLong.max(1)
  }

  override def tasksFor(files: Vector[InputFile]): Array[InputPartition] = {
    table.lateFiles.check(fileSet, ofColumns, files)
    placed(fileSet.tasksOfBatch(request, files), fileSet.folderKeys ++ FileSet.folderKeys(files))
  }

  /** Spark 4.0 and 4.1 expect `_metadata` after a stream's columns if the query uses it, and never
    * say whether it does. They pass over a last column that they do not expect.
    */
  def streamReaders: PartitionReaderFactory =
    if (selected.isEmpty && hasMetadata && !SPARK_VERSION.startsWith("3."))
      readers(columns.add(FileMetadata.name(), FileMetadata.dataType()))
    else readers(columns)

  private def readers(wanted: StructType): PartitionReaderFactory = new ReaderFactory(
    request.copy(columns = fieldsOf(wanted), limit = limit, arrow = useArrow),
    access,
    folders
  )

  private def fieldsOf(wanted: StructType): Fields =
    if (wanted == table.allColumns) table.fields else Fields.forTasks(wanted)

  private def placed(tasks: Seq[Seq[FileSplit]], folderKeys: Seq[String]): Array[InputPartition] =
    tasks
      .zip(Locality.hosts(spark, tasks, access))
      .map(task => ScanTask(task._1, folderKeys, task._2): InputPartition)
      .toArray

  override def readSchema(): StructType = columns

  override def description(): String = Seq(
    s"Firesteel ${table.format}",
    s"ReadSchema: ${columns.catalogString}",
    usedFilters.mkString("PushedFilters: [", ", ", "]"),
    s"Exit: ${if (useArrow) "Arrow" else "rows"}"
  ).++(limit.map(rows => s"PushedLimit: $rows")).mkString(", ")

  override def toString: String = description()

  override def supportedCustomMetrics(): Array[CustomMetric] = ScanMetrics.supported

  override def estimateStatistics(): Statistics = new Statistics {
    override def sizeInBytes(): OptionalLong = OptionalLong.of(estimatedBytes)
    override def numRows(): OptionalLong = OptionalLong.empty
  }

  override def filterAttributes(): Array[NamedReference] =
    columns.fieldNames.filter(fileSet.isFolder).map(name => Expressions.column(Columns.quote(name)))

  override def filter(found: Array[Filter]): Unit = runtimeFilters.set(runtimeFilters.get ++ found)

  override def toBatch: Batch = {
    // Only now is it known that this is no stream, which may start before its files arrive.
    if (fileSet.files.isEmpty) throw fileSet.nothingFound
    val found = runtimeFilters.get
    runtimeFilters.remove()
    if (found.isEmpty) this else copy(filters = filters ++ found)
  }

  override def toMicroBatchStream(checkpointLocation: String): MicroBatchStream =
    new FileStream(this, checkpointLocation)

  override def planInputPartitions(): Array[InputPartition] = partitions

  override def createReaderFactory(): PartitionReaderFactory = readers(columns)
}

private[firesteel] object GenomicsScan {
  private val MostArrowColumns = 8

  // How much larger than their text rows can be: `0|1` and its tab become 72 bytes.
  private val GrowthOfText = 2
  private val GrowthOfGenotypes = 18
}
