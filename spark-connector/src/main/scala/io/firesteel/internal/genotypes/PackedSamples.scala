package io.firesteel.internal.genotypes

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.catalyst.util.{ArrayData, GenericArrayData}
import org.apache.spark.sql.types._
import org.apache.spark.unsafe.Platform
import org.apache.spark.unsafe.types.UTF8String

import io.firesteel.internal.expressions.{Compiled, Kernel}

/** A site's genotypes as an aggregate gets them: a value for each sample, and perhaps an ID.
  *
  * `parts` are two strings, since a row gives those with no copy: the number of fields and the two
  * ordinals, and the bytes of an `UnsafeArrayData`.
  */
private[genotypes] final class PackedSamples(parts: ArrayData) {
  private val (header, body) = (parts.getUTF8String(0), parts.getUTF8String(1))
  private def number(index: Int) =
    Platform.getInt(header.getBaseObject, header.getBaseOffset + 4L * index)

  val fields: Int = number(0)
  val valueOrdinal: Int = number(1)

  /** Negative if there are none. */
  val idOrdinal: Int = number(2)

  val all = new UnsafeArrayData
  all.pointTo(body.getBaseObject, body.getBaseOffset, body.numBytes)

  def copy(): PackedSamples = new PackedSamples(
    new GenericArrayData(Array[Any](header.copy(), body.copy()))
  )

  /** True only if both have the same samples in the same order. */
  def hasIdsOf(other: PackedSamples): Boolean =
    all.numElements() == other.all.numElements() && header == other.header && (idOrdinal < 0 || {
      val (ours, theirs) = (all.getBaseObject, other.all.getBaseObject)
      val count = all.numElements()
      val slot = UnsafeRow.calculateBitSetWidthInBytes(fields) + 8L * idOrdinal
      val slots = UnsafeArrayData.calculateHeaderPortionInBytes(count).toLong
      val (ourStart, theirStart) = (all.getBaseOffset, other.all.getBaseOffset)
      var sample = 0
      var difference = 0L
      while (sample < count && difference == 0) {
        // A slot has its value's offset, from the start of what holds it, above its size. It is 0
        // for a null.
        val ourPlace = Platform.getLong(ours, ourStart + slots + 8L * sample)
        val theirPlace = Platform.getLong(theirs, theirStart + slots + 8L * sample)
        if (ourPlace == 0 || theirPlace == 0) difference = 1
        else {
          val ourGenotype = ourStart + (ourPlace >> 32)
          val theirGenotype = theirStart + (theirPlace >> 32)
          val id = Platform.getLong(ours, ourGenotype + slot)
          difference = if (id == 0) 1 else id ^ Platform.getLong(theirs, theirGenotype + slot)
          val ourId = ourGenotype + (id >> 32)
          val theirId = theirGenotype + (id >> 32)
          // Most IDs fit one word, and then there is no loop to set up.
          if (difference == 0 && id.toInt > 0)
            difference = Platform.getLong(ours, ourId) ^ Platform.getLong(theirs, theirId)
          var at = 8
          while (at < id.toInt && difference == 0) {
            difference = Platform.getLong(ours, ourId + at) ^ Platform.getLong(theirs, theirId + at)
            at += 8
          }
        }
        sample += 1
      }
      difference == 0
    })
}

private[genotypes] object PackedSamples {
  private val Parts = ArrayType(StringType)

  def of(genotypes: Expression, fields: Seq[Expression]): Expression =
    if (genotypes.isInstanceOf[Attribute]) OverFields.movedWhole(fields)(Pack(_, isDressed = true))
    else Pack(fields, isDressed = false)

  private final case class Pack(children: Seq[Expression], isDressed: Boolean) extends OverFields {
    override def prettyName: String = "pack"
    override def dataType: DataType =
      if (isDressed) ArrayType(new StructType().add("samples", Parts)) else Parts

    override protected def compile(): Compiled = {
      val fields = children.collect { case field: GetArrayStructFields => field }
      val areSiblings =
        fields.length == children.length && fields.forall(_.child.semanticEquals(fields.head.child))
      val (samples, ordinals) =
        if (areSiblings) (fields.head.child, fields.map(_.ordinal))
        else (ArraysZip(children, children.indices.map(i => Literal(i.toString))), children.indices)
      val id = ordinals.lift(1).getOrElse(-1)
      val packer = Packer(samples.dataType, ordinals.head, id, isDressed)
      Compiled(prettyName, dataType, packer, Seq(samples))
    }

    override protected def withNewChildrenInternal(others: IndexedSeq[Expression]): Expression =
      copy(children = others)
  }

  private final case class Packer(kind: DataType, value: Int, id: Int, isDressed: Boolean)
      extends Kernel {
    private val fields = kind.asInstanceOf[ArrayType].elementType.asInstanceOf[StructType].length
    private val numbers = Array(fields, value, id)
    @transient private lazy val toUnsafe =
      ThreadLocal.withInitial[UnsafeProjection](() => UnsafeProjection.create(Array(kind)))

    override def apply(arguments: Array[AnyRef]): AnyRef = {
      val samples = arguments(0).asInstanceOf[ArrayData] match {
        case packed: UnsafeArrayData => packed
        case other => toUnsafe.get.apply(InternalRow(other)).getArray(0)
      }
      val body =
        UTF8String.fromAddress(samples.getBaseObject, samples.getBaseOffset, samples.getSizeInBytes)
      val header =
        UTF8String.fromAddress(numbers, Platform.INT_ARRAY_OFFSET.toLong, 4 * numbers.length)
      val parts = new GenericArrayData(Array[Any](header, body))
      if (isDressed) new GenericArrayData(Array[Any](InternalRow(parts))) else parts
    }
  }
}
