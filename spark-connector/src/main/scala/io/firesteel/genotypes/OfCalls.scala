package io.firesteel.genotypes

import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.catalyst.util.ArrayData
import org.apache.spark.sql.types._

import io.firesteel.catalog.{Arguments, Compiled, Definition, Kernel}

/** A function of one site's calls. */
private[firesteel] abstract class SiteFunction(name: String, val dataType: DataType)
    extends Definition(name, "genotypes") {
  private[genotypes] def work: SiteFunction.Work

  override protected def build(arguments: Arguments): Expression =
    OfCalls(name, dataType, work, OfCalls.argument(arguments))
}

private[firesteel] object SiteFunction {
  private[genotypes] abstract class Work extends Serializable {
    def apply(calls: Calls): AnyRef
  }
}

private[genotypes] final case class OfCalls(
    override val prettyName: String,
    dataType: DataType,
    work: SiteFunction.Work,
    child: Expression
) extends OverFields {

  override protected def compile(): Compiled = {
    val (samples, place) = child match {
      case field: GetArrayStructFields => (field.child, Some(field.ordinal -> field.numFields))
      case other => (other, None)
    }
    Compiled(prettyName, dataType, OfCalls.Loop(work, OfCalls.isLong(child), place), Seq(samples))
  }

  override def children: Seq[Expression] = Seq(child)

  override protected def withNewChildrenInternal(others: IndexedSeq[Expression]): Expression =
    copy(child = others.head)
}

private[genotypes] object OfCalls {
  def argument(arguments: Arguments): Expression = {
    val calls = arguments.field(0, "calls")
    calls.dataType match {
      case ArrayType(ArrayType(IntegerType | LongType, _), _) => calls
      case ArrayType(ArrayType(ByteType | ShortType | NullType, _) | NullType, _) =>
        Cast(calls, ArrayType(ArrayType(IntegerType)))
      case _ => arguments.refuse(0, "an array of structs whose calls are arrays of integers")
    }
  }

  def isLong(calls: Expression): Boolean = calls.dataType.catalogString == "array<array<bigint>>"

  private final case class Loop(work: SiteFunction.Work, isLong: Boolean, place: Option[(Int, Int)])
      extends Kernel {
    override def apply(arguments: Array[AnyRef]): AnyRef =
      work(new Calls(arguments(0).asInstanceOf[ArrayData], isLong, place))
  }
}
