package io.firesteel.catalog

import org.apache.spark.sql.{Column, SparkSession, functions => F}
import org.apache.spark.sql.catalyst.analysis.NoSuchFunctionException
import org.apache.spark.sql.connector.catalog.{FunctionCatalog, Identifier}
import org.apache.spark.sql.connector.catalog.functions.{BoundFunction, UnboundFunction}
import org.apache.spark.sql.types.StructType
import org.apache.spark.sql.util.CaseInsensitiveStringMap

import io.firesteel.normalize.{NormalizeVariant, Reference}
import io.firesteel.split.CutToAlt

/** The row-by-row work of the transformers, as SQL functions.
  *
  * A catalog, unlike a session extension, can be added to a running session, and by a Spark Connect
  * client. Its API is public too, so one jar serves every Spark 4.
  */
private[firesteel] final class InternalFunctions extends FunctionCatalog {
  override def initialize(name: String, options: CaseInsensitiveStringMap): Unit = ()
  override def name(): String = InternalFunctions.Catalog
  override def listFunctions(namespace: Array[String]): Array[Identifier] = Array.empty

  override def loadFunction(id: Identifier): UnboundFunction = (id.namespace, id.name) match {
    case (Array(), CutToAlt.Name) =>
      unbound(id)(arguments => CutToAlt(arguments.head.dataType.asInstanceOf[StructType].head))
    // A function never sees its arguments' values on the driver, where the reference is indexed.
    case (Array(referencePath), NormalizeVariant.Name) =>
      unbound(id)(_ => NormalizeVariant(Reference.open(SparkSession.active, referencePath)))
    case _ => throw new NoSuchFunctionException(id)
  }

  private def unbound(id: Identifier)(binder: StructType => BoundFunction) = new UnboundFunction {
    override def name(): String = id.name
    override def description(): String = "Internal to Firesteel's transformers"
    override def bind(arguments: StructType): BoundFunction = binder(arguments)
  }
}

private[firesteel] object InternalFunctions {
  private val Catalog = "firesteel_internal"

  def enable(spark: SparkSession): Unit =
    spark.conf.set(s"spark.sql.catalog.$Catalog", classOf[InternalFunctions].getName)

  def call(name: Seq[String], arguments: Column*): Column =
    F.call_function((Catalog +: name).map(Columns.quote).mkString("."), arguments: _*)
}
