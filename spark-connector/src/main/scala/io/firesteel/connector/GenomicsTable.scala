package io.firesteel.connector

import java.io.FileNotFoundException
import java.util.function.Supplier

import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.connector.catalog._
import org.apache.spark.sql.connector.read.ScanBuilder
import org.apache.spark.sql.types.StructType
import org.apache.spark.sql.util.CaseInsensitiveStringMap

import io.firesteel.bridge.{Fields, Request}
import io.firesteel.files.{FileSet, ReadOptions, RowOrder}
import io.firesteel.reader.FileMetadata

/** A format, its options and a schema. Equal tables give equal rows, which is how Spark finds a
  * cached one again.
  *
  * @param allColumns
  *   before the option `columns` picks among them
  * @param loaded
  *   the files of a `load()`. With none, each query lists them anew
  */
private[firesteel] final class GenomicsTable private (
    val spark: SparkSession,
    val format: String,
    val options: ReadOptions,
    val allColumns: StructType,
    @volatile private var loaded: Option[FileSet],
    private[connector] val lateFiles: LateFiles
) extends Table
    with SupportsRead
    with RowOrder
    with SupportsMetadataColumns
    with Supplier[Iterator[Any]] {

  val fullSchema: StructType = FileSet.selected(allColumns, options)

  /** Every task gets these. */
  lazy val fields: Fields = Fields.forTasks(allColumns)

  def fileSet: FileSet = loaded.getOrElse(new FileSet(spark, format, options))

  def refresh(): Unit = loaded = loaded.map(_ => new FileSet(spark, format, options))

  def listingForEachQuery: GenomicsTable =
    new GenomicsTable(spark, format, options, allColumns, None, lateFiles)

  override def isOneSequence: Boolean =
    loaded.exists(it => it.description.mergesFiles || it.files.length == 1)

  def scan: GenomicsScan = GenomicsScan(this, fileSet, None, Nil, None)

  override def name(): String = s"$format ${options.paths.take(3).mkString(", ")}"

  override def schema(): StructType = fullSchema

  override def capabilities(): java.util.Set[TableCapability] =
    java.util.EnumSet.of(TableCapability.BATCH_READ, TableCapability.MICRO_BATCH_READ)

  override def metadataColumns(): Array[MetadataColumn] =
    if (Request(format, options.forCore).describe().mergesFiles) Array() else Array(FileMetadata)

  override def newScanBuilder(queryOptions: CaseInsensitiveStringMap): ScanBuilder = {
    val all = options.including(ReadOptions(queryOptions.asCaseSensitiveMap))
    val table =
      if (all eq options) this
      else new GenomicsTable(spark, format, all, allColumns, None, lateFiles)
    new GenomicsScanBuilder(table.scan)
  }

  override def equals(other: Any): Boolean = other match {
    case other: GenomicsTable =>
      other.format == format && other.options.all == options.all &&
      other.fullSchema == fullSchema && other.loaded == loaded
    // Spark 3.5's Connect server loads an uploaded jar's classes anew for each request.
    case other: Supplier[Iterator[Any]] @unchecked if other.getClass.getName == getClass.getName =>
      other.get().sameElements(get())
    case _ => false
  }

  /** What `equals` compares, in types that are not this jar's. Files are listed only if reached. */
  override def get(): Iterator[Any] =
    Iterator[Any](format, options.all, fullSchema) ++
      loaded.iterator.map(set => set.request.options -> set.files.map(_.productIterator.toList))

  override def hashCode: Int = (format, options.paths).hashCode

  override def toString: String = name()
}

private[firesteel] object GenomicsTable {

  /** Lists the files now. An empty schema is what a catalog holds for a table created with none.
    *
    * @param inCatalog
    *   if so, finding nothing fails only a scan, so that the table can be described or moved
    */
  def load(
      spark: SparkSession,
      format: String,
      options: ReadOptions,
      schema: StructType = new StructType,
      inCatalog: Boolean = false
  ): GenomicsTable = {
    val found = new FileSet(spark, format, options)
    val files =
      try found.files
      catch { case _: FileNotFoundException if inCatalog => Vector.empty }
    val columns = found.schema(InferredSchema.unmarked(schema), files, inCatalog)
    val late =
      if (schema.isEmpty) LateFiles.otherThan(files)
      else if (inCatalog) LateFiles.inCatalog(schema)
      else LateFiles.none
    new GenomicsTable(spark, format, options, columns, Some(found), late)
  }

  /** A table whose schema a catalog holds. Nothing is checked or listed until it is scanned: Spark
    * also asks for a table of the rows that it is saving.
    */
  def stored(
      spark: SparkSession,
      format: String,
      options: ReadOptions,
      schema: StructType
  ): GenomicsTable = {
    val columns = Fields.nullable(InferredSchema.unmarked(schema))
    new GenomicsTable(spark, format, options, columns, None, LateFiles.inCatalog(schema))
  }
}
