package io.firesteel.internal.expressions

import org.apache.spark.sql.types.DataType

import io.firesteel.bridge.Core
import io.firesteel.routines.{Binding, Routine, Term}

/** One of the functions in the core's `functions/table.rs`. */
private[firesteel] final class CoreFunction(name: String, override val isPublic: Boolean)
    extends Portable(name, "arguments*") {
  override protected def parameterNames: Seq[String] = Core.functions(name).parameters

  override protected def plan(types: Seq[DataType], constant: Int => Option[Any]): Term =
    Binding.term(name, types, constant)
}

/** Its argument, with the step of the query that it stands in kept out of generated code. */
private[firesteel] object Uncompiled extends Portable("uncompiled", "value") {
  override def isPublic: Boolean = false

  override protected def plan(types: Seq[DataType], constant: Int => Option[Any]): Term =
    Term.Call(types.head, Unchanged, Seq(Term.Given(0, types.head)), isCompiled = false)

  private case object Unchanged extends Routine {
    override protected def run(arguments: Array[AnyRef]): AnyRef = arguments(0)
  }
}
