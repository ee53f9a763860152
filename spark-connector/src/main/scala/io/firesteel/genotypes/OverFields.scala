package io.firesteel.genotypes

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions.{ConditionalExpression, Expression}
import org.apache.spark.sql.catalyst.expressions.codegen.{CodegenContext, ExprCode}

import io.firesteel.catalog.Compiled

/** Its children are such as `genotypes.calls`, so that Spark prunes the scan to those fields.
  * Running one would make objects for each sample, so what is compiled reads the genotypes
  * themselves. It claims to be conditional, since Spark would otherwise run a child that two
  * functions share.
  */
private[firesteel] abstract class OverFields
    extends Expression
    with ConditionalExpression
    with Serializable {
  protected def compile(): Compiled

  @transient private lazy val compiled = compile()

  override def nullable: Boolean = true
  override def toString: String = children.mkString(s"$prettyName(", ", ", ")")
  override def alwaysEvaluatedInputs: Seq[Expression] = Nil
  override def branchGroups: Seq[Seq[Expression]] = Nil
  override def eval(input: InternalRow): Any = compiled.eval(input)

  /** Spark 4 has this, and Spark 3.5 does not. */
  def withNewAlwaysEvaluatedInputs(inputs: Seq[Expression]): ConditionalExpression = this

  override protected def doGenCode(context: CodegenContext, result: ExprCode): ExprCode =
    compiled.genCode(context)
}
