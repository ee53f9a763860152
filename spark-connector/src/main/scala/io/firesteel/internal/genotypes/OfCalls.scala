package io.firesteel.internal.genotypes

import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.catalyst.util.ArrayData
import org.apache.spark.sql.types._

import io.firesteel.internal.expressions.{Arguments, Compiled, Definition, Kernel}

/** A function of one site's calls. */
private[firesteel] abstract class SiteFunction(name: String, val dataType: DataType)
    extends Definition(name, "genotypes") {
  private[genotypes] def work: SiteFunction.Work

  /** Whether the answer depends on how many samples there are, and so on null genotypes. */
  protected def countsSamples: Boolean = false

  override protected def build(original: Arguments): Expression = {
    val arguments = OfCalls.checked(original)
    val nulls = if (countsSamples) NullGenotypes.of(arguments) else Literal(0)
    OfCalls(name, dataType, work, arguments.field(0, "calls"), nulls)
  }
}

private[firesteel] object SiteFunction {
  private[genotypes] abstract class Work extends Serializable {

    /** `hiddenNulls` are the null genotypes that `calls` cannot tell from null calls. */
    def apply(calls: Calls, hiddenNulls: Int): AnyRef
  }
}

/** @param nulls
  *   the number of null genotypes. It is run only if Spark has taken `calls` out of their structs
  */
private[genotypes] final case class OfCalls(
    override val prettyName: String,
    dataType: DataType,
    work: SiteFunction.Work,
    calls: Expression,
    nulls: Expression
) extends OverFields {

  override protected def compile(): Compiled = {
    val (inputs, place) = calls match {
      case field: GetArrayStructFields =>
        (Seq(field.child, Literal(0)), Some(field.ordinal -> field.numFields))
      case _ => (children, None)
    }
    Compiled(prettyName, dataType, OfCalls.Loop(work, OfCalls.isLong(calls), place), inputs)
  }

  override def children: Seq[Expression] = Seq(calls, nulls)
  override def toString: String = s"$prettyName($calls)"
  override def sql: String = s"$prettyName(${calls.sql})"

  override protected def withNewChildrenInternal(others: IndexedSeq[Expression]): Expression =
    copy(calls = others.head, nulls = others.last)
}

private[genotypes] object OfCalls {

  /** The arguments, with genotypes whose calls are ints or longs. */
  def checked(arguments: Arguments): Arguments =
    arguments.field(0, "calls").dataType match {
      case ArrayType(ArrayType(IntegerType | LongType, _), _) => arguments
      case ArrayType(ArrayType(ByteType | ShortType | NullType, _) | NullType, _) =>
        arguments.withFieldAs(0, "calls", ArrayType(IntegerType))
      case _ => arguments.refuse(0, "an array of structs whose calls are arrays of integers")
    }

  def isLong(calls: Expression): Boolean = calls.dataType.catalogString == "array<array<bigint>>"

  private final case class Loop(work: SiteFunction.Work, isLong: Boolean, place: Option[(Int, Int)])
      extends Kernel {
    override def apply(arguments: Array[AnyRef]): AnyRef =
      work(new Calls(arguments(0).asInstanceOf[ArrayData], isLong, place), Int.unbox(arguments(1)))
  }
}
