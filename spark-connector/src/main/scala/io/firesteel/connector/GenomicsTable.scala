package io.firesteel.connector

import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.connector.catalog._
import org.apache.spark.sql.connector.read.ScanBuilder
import org.apache.spark.sql.types._
import org.apache.spark.sql.util.CaseInsensitiveStringMap

import io.firesteel.bridge.Request
import io.firesteel.files._
import io.firesteel.reader.FileMetadata

/** The files of one `load()`, as they were then, and their schema. */
private[firesteel] final class GenomicsTable private (
    val spark: SparkSession,
    format: String,
    val options: ReadOptions,
    givenSchema: Option[StructType]
) extends Table
    with SupportsRead
    with SupportsMetadataColumns {

  val access: FileAccess = options.access(spark)
  val folders = new PartitionFolders(spark.conf.get("spark.sql.session.timeZone"))

  private val bare = Request(format, options.forCore)
  val listing = new FileListing(options, bare.describe(), access.hadoop)
  val files: Vector[InputFile] = InputFile.numbered(listing.list(mustExist = true), 0)
  val planner = new SplitPlanner(files, bare, access)

  val folderColumns: Seq[StructField] = {
    val inferTypes =
      spark.conf.get("spark.sql.sources.partitionColumnTypeInference.enabled").toBoolean
    folders.schema(files, inferTypes).map { found =>
      givenSchema
        .flatMap(_.find(_.name.equalsIgnoreCase(found.name)))
        .fold(found)(_.copy(nullable = true))
    }
  }

  /** As in Spark's own file sources, folder columns come last, and replace any of the same name. */
  val fullSchema: StructType = {
    val isInFile = (field: StructField) =>
      !folderColumns.exists(_.name.equalsIgnoreCase(field.name))
    val request = bare.copy(schema = StructType(givenSchema.toSeq.flatten.filter(isInFile)))
    val needs = request.describe()
    if (files.isEmpty && needs.needsFiles) throw listing.nothingFound
    val inferred = SchemaSurvey.run(spark, request, needs.survey, files, planner, access)
    val inFile = givenSchema.getOrElse(inferred).filter(isInFile).map(GenomicsTable.nullable)
    StructType(inFile ++ folderColumns)
  }

  /** Every task gets this, so it leaves out the long texts in the metadata. */
  val request: Request = bare.copy(schema = GenomicsTable.withoutProse(fullSchema))

  override def name(): String = s"$format ${options.paths.take(3).mkString(", ")}"

  override def schema(): StructType = fullSchema

  override def capabilities(): java.util.Set[TableCapability] =
    java.util.EnumSet.of(TableCapability.BATCH_READ, TableCapability.MICRO_BATCH_READ)

  override def metadataColumns(): Array[MetadataColumn] = Array(FileMetadata)

  override def newScanBuilder(unused: CaseInsensitiveStringMap): ScanBuilder =
    new GenomicsScanBuilder(this)
}

private[firesteel] object GenomicsTable {

  /** An empty schema is what a catalog holds for a table that was created with none. */
  def apply(
      spark: SparkSession,
      format: String,
      options: ReadOptions,
      schema: Option[StructType]
  ): GenomicsTable =
    new GenomicsTable(spark, format, options, schema.filter(_.nonEmpty))

  def withoutProse(schema: StructType): StructType = StructType(schema.map(mapFields { field =>
    val metadata = new MetadataBuilder().withMetadata(field.metadata)
    field.copy(metadata = metadata.remove("vcf_header").remove("vcf_header_description").build())
  }))

  /** Any value may be missing from a file, whatever a user's schema says. */
  private def nullable: StructField => StructField = mapFields(_.copy(nullable = true))

  private def mapFields(change: StructField => StructField)(field: StructField): StructField = {
    def within(kind: DataType): DataType = kind match {
      case StructType(fields) => StructType(fields.map(mapFields(change)))
      case ArrayType(item, _) => ArrayType(within(item))
      case MapType(key, value, _) => MapType(key, within(value))
      case other => other
    }
    change(field.copy(dataType = within(field.dataType)))
  }
}
