package io.firesteel.internal.expressions

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions.Expression
import org.apache.spark.sql.catalyst.expressions.codegen.{CodeGenerator, CodegenContext, ExprCode}
import org.apache.spark.sql.catalyst.expressions.codegen.Block.BlockHelper
import org.apache.spark.sql.types.DataType

import io.firesteel.routines.Routine

/** Calls a routine from the query's generated code.
  *
  * @param written
  *   the arguments as the column's name has them, if not as `children` are
  */
private[firesteel] final case class Compiled(
    override val prettyName: String,
    dataType: DataType,
    routine: Routine,
    children: Seq[Expression],
    written: Option[String] = None
) extends Expression {
  override def nullable: Boolean = true

  override def toString: String = children.mkString(s"$prettyName(", ", ", ")")

  /** One with no name leaves no trace in a column's name. */
  override def sql: String = {
    val arguments = written.getOrElse(children.map(_.sql).mkString(", "))
    if (prettyName.isEmpty) arguments else s"$prettyName($arguments)"
  }

  override def eval(input: InternalRow): Any =
    routine(children.map(_.eval(input).asInstanceOf[AnyRef]).toArray)

  override protected def doGenCode(context: CodegenContext, result: ExprCode): ExprCode = {
    // The code names no class of ours: Spark 3.5 shares it between sessions' class loaders.
    val work = context.addReferenceObj("routine", routine, "scala.Function1")
    val (arguments, value) = (context.freshName("arguments"), context.freshName("value"))
    val filled = children.zipWithIndex.map { case (child, index) =>
      val argument = child.genCode(context)
      val boxed = s"(${CodeGenerator.boxedType(child.dataType)}) (${argument.value})"
      s"${argument.code}\nif (!${argument.isNull}) $arguments[$index] = $boxed;"
    }
    val (plain, boxed) = (CodeGenerator.javaType(dataType), CodeGenerator.boxedType(dataType))
    result.copy(code = code"""
      Object[] $arguments = new Object[${children.length}];
      ${filled.mkString("\n")}
      Object $value = $work.apply($arguments);
      boolean ${result.isNull} = $value == null;
      $plain ${result.value} = ${CodeGenerator.defaultValue(dataType)};
      if (!${result.isNull}) ${result.value} = ($boxed) $value;""")
  }

  override protected def withNewChildrenInternal(others: IndexedSeq[Expression]): Expression =
    copy(children = others)
}
