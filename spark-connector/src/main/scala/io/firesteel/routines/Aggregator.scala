package io.firesteel.routines

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.types.{BinaryType, DataType}

import io.firesteel.bridge.{NativeKernel, Slice}

/** A kernel that is an aggregate. Its state is bytes that only the core reads, and starts empty.
  *
  * The first argument is a struct of packed fields, and a row where it is null is left out.
  *
  * @param places
  *   for each value that the kernel takes of a row, its ordinal in that struct, or else -1
  * @param otherTypes
  *   of the other arguments, which the kernel takes after those values
  */
private[firesteel] final case class Aggregator(
    spec: String,
    dataType: DataType,
    places: Seq[Int],
    otherTypes: Seq[DataType]
) {
  private val types = (places.map(_ => BinaryType) ++ otherTypes).toArray[DataType]

  @transient private lazy val kernel = new NativeKernel(spec)
  @transient private lazy val builder = new RowBuilder

  def add(state: Array[Byte], arguments: Array[AnyRef]): Array[Byte] = arguments(0) match {
    case fields: InternalRow =>
      val values = places.map(at => if (at < 0) null else Values.at(fields, at, BinaryType))
      synchronized(kernel.add(state, builder.row(values.toArray ++ arguments.tail, types)))
    case _ => state
  }

  def merge(state: Array[Byte], other: Array[Byte]): Array[Byte] = kernel.merge(state, other)

  def result(state: Array[Byte]): AnyRef =
    Values.valueOf(kernel.call(Slice.of(state), Slice.Empty), dataType)
}
