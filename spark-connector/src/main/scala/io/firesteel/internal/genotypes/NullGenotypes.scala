package io.firesteel.internal.genotypes

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.catalyst.util.{ArrayData, GenericArrayData}
import org.apache.spark.sql.types._

import io.firesteel.internal.expressions.{Arguments, Compiled, Kernel}

/** How many of a site's genotypes are null.
  *
  * Spark takes `genotypes.calls` out early, below a shuffle or a join, and a null genotype then
  * looks like a sample with null calls. This count is taken at the same place.
  */
private[genotypes] final case class NullGenotypes(genotypes: Expression) extends OverFields {
  override def prettyName: String = "null_genotypes"
  override def dataType: DataType = ArrayType(StructType(Seq(NullGenotypes.Field)))
  override def children: Seq[Expression] = Seq(genotypes)

  override protected def compile(): Compiled = {
    val structs = genotypes match {
      case field: GetArrayStructFields => field.child
      case other => other
    }
    val areStructs = structs.dataType.asInstanceOf[ArrayType].elementType.isInstanceOf[StructType]
    Compiled(prettyName, dataType, NullGenotypes.Count(areStructs), Seq(structs))
  }

  override protected def withNewChildrenInternal(others: IndexedSeq[Expression]): Expression =
    copy(others.head)
}

private[genotypes] object NullGenotypes {
  def of(arguments: Arguments): Expression = arguments(0) match {
    // Asking for one field lets the scan leave the others out.
    case _: Attribute =>
      OverFields.movedWhole(Seq(arguments.field(0, "calls")))(calls => NullGenotypes(calls.head))
    case whole => ArrayMax(GetArrayStructFields(NullGenotypes(whole), Field, 0, 1, false))
  }

  private val Field = StructField("count", IntegerType)

  private final case class Count(areStructs: Boolean) extends Kernel {
    override def apply(arguments: Array[AnyRef]): AnyRef = {
      val samples = arguments(0).asInstanceOf[ArrayData]
      val count = if (areStructs) (0 until samples.numElements()).count(samples.isNullAt) else 0
      new GenericArrayData(Array[Any](InternalRow(count)))
    }
  }
}
