package io.firesteel.connector

import org.apache.spark.sql.{SQLContext, SparkSession}
import org.apache.spark.sql.connector.catalog.{Table, TableProvider}
import org.apache.spark.sql.connector.expressions.Transform
import org.apache.spark.sql.sources.{
  BaseRelation,
  DataSourceRegister,
  RelationProvider,
  SchemaRelationProvider
}
import org.apache.spark.sql.types.StructType
import org.apache.spark.sql.util.CaseInsensitiveStringMap

import io.firesteel.bridge.SparkLine
import io.firesteel.files.ReadOptions
import io.firesteel.internal.SparkInternals

/** The entry point of every format. It is a V1 provider too, for `CREATE TABLE` on Spark 3.5. */
private[firesteel] abstract class GenomicsSource(format: String, name: String)
    extends TableProvider
    with DataSourceRegister
    with RelationProvider
    with SchemaRelationProvider {

  /** Spark asks one provider for the schema and then for the table, which need only one listing. */
  private var inferred: Option[GenomicsTable] = None

  override def shortName(): String = name

  override def supportsExternalMetadata(): Boolean = true

  override def inferSchema(options: CaseInsensitiveStringMap): StructType = synchronized {
    SparkLine.check()
    val table =
      GenomicsTable(SparkSession.active, format, ReadOptions(options.asCaseSensitiveMap), None)
    inferred = Some(table)
    table.fullSchema
  }

  override def getTable(
      schema: StructType,
      partitioning: Array[Transform],
      properties: java.util.Map[String, String]
  ): Table =
    synchronized {
      SparkLine.check()
      val options = ReadOptions(properties)
      val known =
        inferred.filter(table => table.fullSchema == schema && table.options.all == options.all)
      inferred = None
      known.getOrElse(GenomicsTable(SparkSession.active, format, options, Some(schema)))
    }

  override def createRelation(context: SQLContext, parameters: Map[String, String]): BaseRelation =
    createRelation(context, parameters, new StructType)

  override def createRelation(
      context: SQLContext,
      parameters: Map[String, String],
      schema: StructType
  ): BaseRelation = {
    SparkLine.check()
    val options = new ReadOptions(SparkInternals.withOriginalCase(parameters))
    new CatalogRelation(context, GenomicsTable(context.sparkSession, format, options, Some(schema)))
  }
}
