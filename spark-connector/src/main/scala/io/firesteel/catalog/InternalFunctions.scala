package io.firesteel.catalog

import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.connector.catalog.{FunctionCatalog, Identifier}
import org.apache.spark.sql.connector.catalog.functions.UnboundFunction
import org.apache.spark.sql.util.CaseInsensitiveStringMap

import io.firesteel.bridge.SparkLine
import io.firesteel.internal.{Guard, SparkInternals}
import io.firesteel.internal.expressions.Portable
import io.firesteel.internal.registry.FunctionTable
import io.firesteel.internal.rules.SmallBatches

/** Listing this catalog's functions adds the [[FunctionTable]] and [[SmallBatches]] to the session.
  *
  * A catalog, unlike an extension, can be added to a running session, and by a Spark Connect
  * client. Its own kind of function cannot ask for just one field of a struct, so it lists them
  * only on a Spark where the others do not link.
  */
private[firesteel] final class InternalFunctions extends FunctionCatalog {
  override def initialize(name: String, options: CaseInsensitiveStringMap): Unit = SparkLine.check()

  override def name(): String = Portable.Catalog

  override def listFunctions(namespace: Array[String]): Array[Identifier] = {
    FunctionTable.register(SparkSession.active)
    Guard.optional("small batches of packed genotypes")(SmallBatches.addTo(SparkSession.active))(())
    val listed = if (Portable.canLower) Nil else FunctionTable.portable
    listed.map(function => Identifier.of(namespace, function.name)).toArray
  }

  override def loadFunction(id: Identifier): UnboundFunction =
    FunctionTable.everyPortable
      .find(_.name == id.name)
      .fold(throw SparkInternals.noSuchFunction(id))(_.unbound)
}
