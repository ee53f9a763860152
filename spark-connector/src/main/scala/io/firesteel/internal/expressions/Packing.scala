package io.firesteel.internal.expressions

import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.catalyst.util.GenericArrayData
import org.apache.spark.sql.types.{ArrayType, DataType, StructType}

import io.firesteel.routines.{PackFields, Routine}

/** Some fields of a column in Glow's layout, packed, as the one field of an array's one struct. */
private final case class Packing(children: Seq[Expression], packed: StructType) extends OverFields {
  override def prettyName: String = "pack"
  override def dataType: DataType = ArrayType(new StructType().add("packed", packed))

  override protected def compile(): Compiled = {
    val found = children.map {
      case field: GetArrayStructFields => field.child -> Some(field.ordinal)
      case values => values -> None
    }
    val lists = found.map(_._1).distinct
    val sources = found.map { case (list, ordinal) => lists.indexOf(list) -> ordinal }
    Compiled(
      prettyName,
      dataType,
      Packing.Wrapped(PackFields(lists.map(_.dataType), sources)),
      lists
    )
  }

  override protected def withNewChildrenInternal(others: IndexedSeq[Expression]): Expression =
    copy(children = others)
}

private object Packing {

  /** Spark takes a field such as `genotypes.calls` out early, below a shuffle or a join, and a null
    * genotype then looks like a sample with null calls. So either the packing moves with the field,
    * or it takes whole genotypes.
    */
  def of(genotypes: Expression, ordinals: Seq[Int], packed: StructType): Expression =
    if (genotypes.isInstanceOf[Attribute])
      OverFields.movedWhole(ordinals.map(Arguments.fieldOfItems(genotypes, _)))(Packing(_, packed))
    else Compiled("", packed, PackFields.of(genotypes.dataType, ordinals), Seq(genotypes))

  private final case class Wrapped(inner: Routine) extends Routine {
    override protected def run(arguments: Array[AnyRef]): AnyRef =
      new GenericArrayData(Array[Any](new GenericInternalRow(Array[Any](inner(arguments)))))
  }
}
