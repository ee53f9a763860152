package io.firesteel.internal.rules

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.analysis.TypeCheckResult
import org.apache.spark.sql.catalyst.expressions.{Expression, UnaryExpression}
import org.apache.spark.sql.catalyst.expressions.codegen.{CodegenContext, ExprCode}
import org.apache.spark.sql.types.{DataType, StructType}

import io.firesteel.internal.expressions.{Arguments, Definition}

/** Marks a struct for [[ResolveExpandStruct]] to replace by its fields. It never passes its type
  * check, so nothing resolves on top of it, and Spark reports any that is left over.
  */
private[firesteel] final case class Expanding(child: Expression) extends UnaryExpression {
  override def prettyName: String = "expand_struct"
  override def dataType: DataType = child.dataType

  override def checkInputDataTypes(): TypeCheckResult =
    TypeCheckResult.TypeCheckFailure(child.dataType match {
      case _: StructType => "expand_struct must stand directly in select, withColumn, agg or struct"
      case other => s"expand_struct needs a struct, not ${other.simpleString}"
    })

  override def eval(input: InternalRow): Any = throw unresolved
  override protected def doGenCode(context: CodegenContext, code: ExprCode): ExprCode =
    throw unresolved
  override protected def withNewChildInternal(newChild: Expression): Expression = copy(newChild)

  private def unresolved = new IllegalStateException("expand_struct was not resolved")
}

/** It is not in the table of functions, since it works only beside its rule. */
private[firesteel] object ExpandStruct extends Definition("expand_struct", "struct") {
  override protected def build(arguments: Arguments): Expression = {
    val marked = Expanding(arguments(0))
    // Asked now, so that what does not link fails behind the guard.
    val _ = marked.checkInputDataTypes()
    marked
  }
}
