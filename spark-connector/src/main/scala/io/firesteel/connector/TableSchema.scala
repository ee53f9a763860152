package io.firesteel.connector

import java.io.FileNotFoundException

import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.types._

import io.firesteel.bridge.{Fields, Request}
import io.firesteel.files.{FileSet, PartitionFolders, ReadOptions}

/** A table's columns: the files', then the folders'. */
private[firesteel] object TableSchema {
  private val LongTexts =
    Seq("vcf_header", "vcf_header_description", "vcf_header_lines", "vcf_samples", "gff_directives")

  /** As in Spark's own file sources, folder columns come last, and replace any of the same name. */
  def of(
      spark: SparkSession,
      format: String,
      options: ReadOptions,
      found: FileSet,
      named: StructType,
      mayBeGone: Boolean
  ): StructType = {
    val files =
      try found.files
      catch { case _: FileNotFoundException if mayBeGone => Vector.empty }
    val inferTypes =
      spark.conf.get("spark.sql.sources.partitionColumnTypeInference.enabled").toBoolean
    val inFolders = folders(spark).schema(files, inferTypes)
    val isFolder = (field: StructField) => inFolders.exists(_.name.equalsIgnoreCase(field.name))
    // A stream may start before its first folder is there.
    val inFile = named.filterNot(f => isFolder(f) || files.isEmpty && onlyFoldersHave(f))
    val request = Request(format, options.forCore, new Fields(forCore(StructType(inFile))))
    val needs = request.describe()
    if (files.isEmpty && needs.needsFiles && !mayBeGone) throw found.listing.nothingFound
    val inferred =
      if (files.isEmpty) request.inferred(Nil)
      else
        SchemaSurvey.run(spark, request, needs.survey, files, found.planner, options.access(spark))

    val hinted = inferred.schema.filter(field => inferred.hinted.exists(isNamed(field)))
    val all =
      if (named.isEmpty) inferred.schema
      else
        named.map(field => hinted.find(hint => isNamed(field)(hint.name)).getOrElse(field)) ++
          hinted.filterNot(hint => named.fieldNames.exists(isNamed(hint)))
    val typed = (if (named.isEmpty) hinted else all).filter(isFolder)
    val folderColumns =
      inFolders.map(folder => typed.find(field => isNamed(field)(folder.name)).getOrElse(folder))
    StructType((all.filterNot(isFolder) ++ folderColumns).map(nullable))
  }

  /** Nothing is checked before a scan: Spark also asks for a table of the rows that it is saving.
    */
  def stored(schema: StructType): StructType = StructType(schema.map(nullable))

  def folders(spark: SparkSession): PartitionFolders =
    new PartitionFolders(spark.conf.get("spark.sql.session.timeZone"))

  /** Without the long texts in the metadata. */
  def forTasks(schema: StructType): Fields = new Fields(
    StructType(forCore(schema).map(mapFields { field =>
      val metadata = new MetadataBuilder().withMetadata(field.metadata)
      field.copy(metadata = LongTexts.foldLeft(metadata)(_ remove _).build())
    }))
  )

  /** Spark itself pads and checks a CHAR or a VARCHAR. */
  private def forCore(schema: StructType): StructType =
    StructType(schema.map(mapFields(identity, { case _: CharType | _: VarcharType => StringType })))

  private def onlyFoldersHave(field: StructField) = PartitionFolders.onlyFoldersHave(field)

  private def isNamed(field: StructField)(name: String) = field.name.equalsIgnoreCase(name)

  /** Any value may be missing from a file, whatever a user's schema says. */
  private def nullable: StructField => StructField = mapFields(_.copy(nullable = true))

  private def mapFields(
      change: StructField => StructField,
      retype: PartialFunction[DataType, DataType] = PartialFunction.empty
  )(field: StructField): StructField = {
    def within(kind: DataType): DataType = kind match {
      case StructType(fields) => StructType(fields.map(mapFields(change, retype)))
      case ArrayType(item, _) => ArrayType(within(item))
      case MapType(key, value, _) => MapType(within(key), within(value))
      case other => retype.lift(other).getOrElse(other)
    }
    change(field.copy(dataType = within(field.dataType)))
  }
}
