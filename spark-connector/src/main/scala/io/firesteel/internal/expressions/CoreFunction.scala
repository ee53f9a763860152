package io.firesteel.internal.expressions

import org.apache.spark.sql.types.{ArrayType, BinaryType, DataType, StructType}

import io.firesteel.bridge.Core
import io.firesteel.routines.{BatchRows, Binding, Routine, StructBytes, Term}

/** One of the functions in the core's table. */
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

/** What goes into a kernel over a partition. */
private[firesteel] object RowBytes extends Portable("row_bytes", "row") {
  override def isPublic: Boolean = false

  override protected def plan(types: Seq[DataType], constant: Int => Option[Any]): Term =
    Term.Call(BinaryType, StructBytes(types.head), Seq(Term.Given(0, types.head)))
}

/** What comes out of one. */
private[firesteel] object RowsOfBatch extends Portable("rows_of_batch", "batch", "type") {
  override def isPublic: Boolean = false

  override protected def plan(types: Seq[DataType], constant: Int => Option[Any]): Term = {
    val row = DataType.fromJson(constant(1).mkString).asInstanceOf[StructType]
    Term.Call(ArrayType(row, false), BatchRows(row.length), Seq(Term.Given(0, BinaryType)))
  }
}
