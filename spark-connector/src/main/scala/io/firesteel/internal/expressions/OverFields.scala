package io.firesteel.internal.expressions

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.catalyst.expressions.codegen.{CodegenContext, ExprCode}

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

private[expressions] object OverFields {

  /** Spark moves each nested field that a query uses into a projection far below, which copies it
    * an item at a time. This has the work on `fields` look like a nested field itself, so that the
    * work is moved instead. `work` gives an array of one struct of one field, which is the result.
    *
    * Spark takes a nested field to be all within one column, and within any other that it contains.
    * So `fields` must be a column's own, and they get names that the query's do not have.
    */
  def movedWhole(fields: Seq[Expression])(work: Seq[Expression] => Expression): Expression = {
    val renamed = fields.map(_.transformUp { case get: GetArrayStructFields =>
      get.copy(field = get.field.copy(name = s"${get.field.name}_packed"))
    })
    GetStructField(GetArrayItem(work(renamed), Literal(0), false), 0, None)
  }
}
