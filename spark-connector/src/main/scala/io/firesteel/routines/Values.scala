package io.firesteel.routines

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions.{
  GenericInternalRow,
  UnsafeArrayData,
  UnsafeMapData,
  UnsafeRow
}
import org.apache.spark.sql.types._
import org.apache.spark.unsafe.Platform
import org.apache.spark.unsafe.types.UTF8String

import io.firesteel.bridge.Slice
import io.firesteel.internal.SparkInternals

/** Gives the bytes of one value after another, all of one type. Each lasts until the next. */
private[firesteel] final class Values(kind: DataType) {
  private lazy val builder = new RowBuilder
  // Generated code is several times as fast on a long list.
  private lazy val generated = SparkInternals.optionalPacker(new StructType().add("value", kind))

  def bytesOf(value: AnyRef): Slice = Values.laidOut(value).getOrElse {
    generated.fold(builder.value(value, kind)) { pack =>
      Values.laidOut(pack(new GenericInternalRow(Array[Any](value))).get(0, kind)).get
    }
  }
}

/** Between Spark's values and the bytes that a row has for them. */
private[firesteel] object Values {
  private def Base = Platform.BYTE_ARRAY_OFFSET.toLong

  /** A value's bytes, if it is held as them already. */
  def laidOut(value: AnyRef): Option[Slice] = Option(value match {
    case bytes: Array[Byte] => Slice.of(bytes)
    case it: UnsafeArrayData => within(it.getBaseObject, it.getBaseOffset, it.getSizeInBytes)
    case it: UnsafeRow => within(it.getBaseObject, it.getBaseOffset, it.getSizeInBytes)
    case it: UTF8String => within(it.getBaseObject, it.getBaseOffset, it.numBytes)
    case it: UnsafeMapData => within(it.getBaseObject, it.getBaseOffset, it.getSizeInBytes)
    case _ => null
  })

  def valueOf(bytes: Array[Byte], kind: DataType): AnyRef = kind match {
    case _ if bytes == null => null
    case BinaryType => bytes
    case DoubleType => Double.box(Platform.getDouble(bytes, Base))
    case _: ArrayType =>
      val list = new UnsafeArrayData
      list.pointTo(bytes, Base, bytes.length)
      list
    case _: MapType =>
      val map = new UnsafeMapData
      map.pointTo(bytes, Base, bytes.length)
      map
    case StructType(fields) =>
      val row = new UnsafeRow(fields.length)
      row.pointTo(bytes, bytes.length)
      row
    case _ => UTF8String.fromBytes(bytes)
  }

  def at(row: InternalRow, ordinal: Int, kind: DataType): AnyRef =
    if (row == null || row.isNullAt(ordinal)) null else row.get(ordinal, kind)

  private def within(base: AnyRef, address: Long, size: Int): Slice = base match {
    case array: Array[Byte] => Slice(array, (address - Base).toInt, size)
    case _ =>
      val copy = new Array[Byte](size)
      Platform.copyMemory(base, address, copy, Base, size.toLong)
      Slice.of(copy)
  }
}
