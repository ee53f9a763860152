package io.firesteel.connector

import org.apache.hadoop.fs.FileStatus
import org.apache.hadoop.mapreduce.Job
import org.apache.spark.sql.{DataFrame, SQLContext, SaveMode, SparkSession}
import org.apache.spark.sql.connector.catalog.{Table, TableProvider}
import org.apache.spark.sql.connector.expressions.Transform
import org.apache.spark.sql.execution.datasources.OutputWriterFactory
import org.apache.spark.sql.sources._
import org.apache.spark.sql.types.StructType
import org.apache.spark.sql.util.CaseInsensitiveStringMap

import io.firesteel.bridge.SparkLine
import io.firesteel.files.ReadOptions
import io.firesteel.internal.{SparkInternals, SparkWritableFormat}
import io.firesteel.internal.writing.Output
import io.firesteel.writer.TextWrite

/** The entry point of every format. It is a V1 provider too, for [[CatalogRelation]], and a file
  * format, since Spark takes ``format.`path` `` from no other.
  */
private[firesteel] abstract class GenomicsSource(format: String, name: String)
    extends SparkWritableFormat
    with TableProvider
    with DataSourceRegister
    with RelationProvider
    with SchemaRelationProvider {

  /** Spark asks one provider for the schema and then for the table, which need only one listing. */
  private var inferred: Option[GenomicsTable] = None

  /** A catalog knows a table's partitions, so only a `load()` asks for them. */
  private var isLoading = false

  override def shortName(): String = name

  override def supportsExternalMetadata(): Boolean = true

  override def inferSchema(options: CaseInsensitiveStringMap): StructType = synchronized {
    SparkLine.check()
    val table =
      GenomicsTable.load(SparkSession.active, format, ReadOptions(options.asCaseSensitiveMap))
    inferred = Some(table)
    if (SparkInternals.isDefiningTable) InferredSchema.marked(table.fullSchema)
    else table.fullSchema
  }

  override def inferPartitioning(options: CaseInsensitiveStringMap): Array[Transform] =
    synchronized {
      isLoading = true
      Array.empty
    }

  override def getTable(
      schema: StructType,
      partitioning: Array[Transform],
      properties: java.util.Map[String, String]
  ): Table = synchronized {
    SparkLine.check()
    val (spark, options) = (SparkSession.active, ReadOptions(properties))
    options.hideSecrets(spark)
    val known = inferred.filter(_.fullSchema == schema).filter(_.options.all == options.all)
    val table =
      if (isLoading) known.getOrElse(GenomicsTable.load(spark, format, options, schema))
      else if (schema.nonEmpty) GenomicsTable.stored(spark, format, options, schema)
      else GenomicsTable.load(spark, format, options, inCatalog = true).listingForEachQuery
    inferred = None
    isLoading = false
    // Spark does not pass REFRESH on to a connector.
    if (SparkInternals.isCreatingView) table.listingForEachQuery else table
  }

  override def createRelation(context: SQLContext, parameters: Map[String, String]): BaseRelation =
    createRelation(context, parameters, new StructType)

  override def createRelation(
      context: SQLContext,
      parameters: Map[String, String],
      schema: StructType
  ): BaseRelation = {
    SparkLine.check()
    GenomicsSource.relation(format, name, context, parameters, schema)
  }

  override def createRelation(
      context: SQLContext,
      mode: SaveMode,
      parameters: Map[String, String],
      df: DataFrame
  ): BaseRelation = {
    SparkLine.check()
    // Spark would not tell us the table's partition columns.
    if (SparkInternals.isCreatingTable) throw onlyBySave
    val options = SparkInternals.withOriginalCase(parameters)
    val isBig = name.endsWith(s"big$format")
    Output.relation(context, TextWrite.run(format, df, mode, new ReadOptions(options), isBig))
  }

  override def inferSchema(
      spark: SparkSession,
      options: Map[String, String],
      files: Seq[FileStatus]
  ): Option[StructType] = None

  override def prepareWrite(
      spark: SparkSession,
      job: Job,
      options: Map[String, String],
      schema: StructType
  ): OutputWriterFactory = throw onlyBySave

  private def onlyBySave = new UnsupportedOperationException(
    s"$name is written with save(path): create a table on that path, or save a stream's batches " +
      "with foreachBatch"
  )
}

/** Spark loads every source to find any one. So that the jar for another Scala breaks no other
  * format, work on collections stays out of the class itself.
  */
private object GenomicsSource {
  private def relation(
      format: String,
      name: String,
      context: SQLContext,
      parameters: Map[String, String],
      schema: StructType
  ): BaseRelation = {
    val inQuery = SparkInternals.pathInQuery(name).filterNot(_ => parameters.contains("path"))
    val options =
      new ReadOptions(SparkInternals.withOriginalCase(parameters) ++ inQuery.map("path" -> _))
    require(
      options.paths.nonEmpty,
      s"no path was given to $name. Spark passes none for a stream of this table, nor for " +
        s"$name.`path` outside a query's text: call load() with the path"
    )
    val table = GenomicsTable.load(context.sparkSession, format, options, schema, inQuery.isEmpty)
    CatalogRelation(table)(context)
  }
}
