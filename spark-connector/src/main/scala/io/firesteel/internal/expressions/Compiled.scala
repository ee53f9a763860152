package io.firesteel.internal.expressions

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions.Expression
import org.apache.spark.sql.catalyst.expressions.codegen.{CodeGenerator, CodegenContext, ExprCode}
import org.apache.spark.sql.catalyst.expressions.codegen.Block.BlockHelper
import org.apache.spark.sql.types.DataType

/** A function's work on one row: a plain loop over values as rows hold them. */
private[firesteel] abstract class Kernel extends (Array[AnyRef] => AnyRef) with Serializable

/** Calls a kernel from the query's generated code. A null first argument gives null. */
private[firesteel] final case class Compiled(
    override val prettyName: String,
    dataType: DataType,
    kernel: Kernel,
    children: Seq[Expression]
) extends Expression {
  override def nullable: Boolean = true

  override def toString: String = children.mkString(s"$prettyName(", ", ", ")")

  override def eval(input: InternalRow): Any = {
    val arguments = children.map(_.eval(input).asInstanceOf[AnyRef]).toArray
    if (arguments(0) == null) null else kernel(arguments)
  }

  override protected def doGenCode(context: CodegenContext, result: ExprCode): ExprCode = {
    // The code names no class of ours: Spark 3.5 shares it between sessions' class loaders.
    val work = context.addReferenceObj("kernel", kernel, "scala.Function1")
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
      Object $value = $arguments[0] == null ? null : $work.apply($arguments);
      boolean ${result.isNull} = $value == null;
      $plain ${result.value} = ${CodeGenerator.defaultValue(dataType)};
      if (!${result.isNull}) ${result.value} = ($boxed) $value;""")
  }

  override protected def withNewChildrenInternal(others: IndexedSeq[Expression]): Expression =
    copy(children = others)
}
