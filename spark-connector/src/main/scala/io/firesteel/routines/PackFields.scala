package io.firesteel.routines

import org.apache.spark.sql.catalyst.expressions.GenericInternalRow
import org.apache.spark.sql.catalyst.util.ArrayData
import org.apache.spark.sql.types._
import org.apache.spark.sql.vectorized.ColumnarArray

import io.firesteel.bridge.{Core, Json, NativeKernel, Slice}

/** Packs fields of Glow's layout into a struct of binaries.
  *
  * @param lists
  *   the type of each argument: a list of genotypes, or of one field's values
  * @param sources
  *   for each field, the argument that has it, and its ordinal there if that is of genotypes
  */
private[firesteel] final case class PackFields(
    lists: Seq[DataType],
    sources: Seq[(Int, Option[Int])]
) extends Routine {
  @transient private lazy val values = lists.map(new Values(_)).toArray
  @transient private lazy val packers = sources.map { case (list, ordinal) =>
    new FieldPacker(list, lists(list).asInstanceOf[ArrayType].elementType, ordinal)
  }.toArray

  override def toString: String = "pack"

  override protected def run(arguments: Array[AnyRef]): AnyRef = synchronized {
    val laidOut = new Array[Slice](arguments.length)
    new GenericInternalRow(
      packers
        .map { packer =>
          arguments(packer.list) match {
            case null => null
            case columns: ColumnarArray if packer.gathers(columns) => packer.gathered()
            case other =>
              val at = packer.list
              if (laidOut(at) == null) laidOut(at) = values(at).bytesOf(other)
              packer.pack(laidOut(at))
          }
        }
        .toArray[Any]
    )
  }
}

private[firesteel] object PackFields {

  /** For one argument, which is whole genotypes of this type. */
  def of(genotypes: DataType, ordinals: Seq[Int]): PackFields =
    PackFields(Seq(genotypes), ordinals.map(0 -> Some(_)))
}

private final class FieldPacker(val list: Int, item: DataType, ordinal: Option[Int]) {
  private val member = ordinal.map(_ -> item.asInstanceOf[StructType].length)
  private val kind = ordinal.fold(item)(item.asInstanceOf[StructType](_).dataType)
  private val ints = kind match {
    case IntegerType => Some(new GatheredInts(areLists = false, member))
    case ArrayType(IntegerType, _) => Some(new GatheredInts(areLists = true, member))
    case _ => None
  }
  private lazy val ofRows =
    new NativeKernel(Core.call("pack_field", ArrayType(item), Json.text(ordinal)))
  private lazy val ofInts = new NativeKernel(
    Core.call("pack_ints", BinaryType, kind != IntegerType)
  )

  /** Takes the field from columns, if it can. Making rows of them would cost far more. */
  def gathers(samples: ArrayData): Boolean = ints.exists(_.gather(samples))

  def gathered(): Array[Byte] = ofInts.call(ints.get.bytes, Slice.Empty)

  def pack(samples: Slice): Array[Byte] = ofRows.call(samples, Slice.Empty)
}
