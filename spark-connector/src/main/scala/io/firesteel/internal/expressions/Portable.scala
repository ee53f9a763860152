package io.firesteel.internal.expressions

import org.apache.spark.sql.{Column, functions => F}
import org.apache.spark.sql.catalyst.expressions.Expression
import org.apache.spark.sql.connector.catalog.functions.{BoundFunction, UnboundFunction}
import org.apache.spark.sql.types.{DataType, StructType}

import io.firesteel.bridge.Json
import io.firesteel.internal.Guard
import io.firesteel.routines.{PublicFunction, Term}

/** A function that also runs on a vendor's Spark, where it is called through [[Portable.Catalog]].
  */
private[firesteel] abstract class Portable(called: String, parameters: String*)
    extends Definition(called, parameters: _*) { definition =>

  /** @param constant
    *   an argument's text, or its list of texts, if that is known before the query runs
    */
  protected def plan(types: Seq[DataType], constant: Int => Option[Any]): Term

  override protected final def build(arguments: Arguments): Expression =
    new Lowering(name, arguments).whole(plan(arguments.types, arguments.constant))

  override final def remedy: String =
    "Call it from Python or Scala, and not by name in SQL."

  override final def apply(arguments: Column*): Column =
    if (Portable.canLower) super.apply(arguments: _*)
    else {
      session.foreach(_.conf.set(s"spark.sql.catalog.${Portable.Catalog}", Portable.CatalogClass))
      F.call_function(s"${Portable.Catalog}.$name", arguments: _*)
    }

  final def unbound: UnboundFunction = new UnboundFunction {
    override def name(): String = definition.name
    override def description(): String = definition.name

    override def bind(arguments: StructType): BoundFunction = {
      checkCount(arguments.length)
      val types = arguments.map(_.dataType)
      val constant = (at: Int) => Some(types(at)).collect { case StructType(Array(it)) => it.name }
      PublicFunction(name(), plan(types, constant), types)
    }
  }
}

private[firesteel] object Portable {
  val Catalog = "firesteel_internal"
  private val CatalogClass = "io.firesteel.catalog.InternalFunctions"

  /** Whether Spark's own expressions link here. */
  lazy val canLower: Boolean =
    Guard.optional("functions in SQL, and scans of only the fields that a function uses") {
      Lowering.tryOut()
      true
    }(false)

  /** A constant argument. A catalog's function sees only types at analysis, so there the text is
    * the name of a struct's one field.
    */
  def text(value: String): Column = if (canLower) F.lit(value) else F.struct(F.lit(true).as(value))

  def texts(values: Seq[String]): Column = text(Json.text(values.map(Option(_))))
}
