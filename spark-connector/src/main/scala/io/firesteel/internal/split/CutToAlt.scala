package io.firesteel.internal.split

import java.nio.charset.StandardCharsets.UTF_8

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions.{
  ApplyFunctionExpression,
  Expression,
  UnsafeArrayData,
  UnsafeMapData,
  UnsafeProjection,
  UnsafeRow
}
import org.apache.spark.sql.connector.catalog.functions.ScalarFunction
import org.apache.spark.sql.types._
import org.apache.spark.unsafe.Platform
import org.apache.spark.unsafe.types.UTF8String

import io.firesteel.bridge.Native
import io.firesteel.internal.expressions.{Arguments, Definition}

/** `cut_to_alt(value, cutting, altCount, altIndex)`: what `value` holds for one ALT of its row.
  *
  * `cutting` is the core's plan for the column. With fewer than two ALTs, the value is handed back
  * as it came.
  */
private[firesteel] object CutToAlt
    extends Definition("cut_to_alt", "value", "cutting", "alts", "index") {
  override def isPublic: Boolean = false

  override protected def build(arguments: Arguments): Expression = ApplyFunctionExpression(
    Cutter(arguments(0).dataType, arguments(0).nullable, arguments.text(1)),
    arguments(0) +: arguments.all.drop(2)
  )
}

private final case class Cutter(kind: DataType, mayBeNull: Boolean, plan: String)
    extends ScalarFunction[AnyRef] {
  private val cutting = plan.getBytes(UTF_8)

  @transient private lazy val toUnsafe = UnsafeProjection.create(Array(kind))

  override def name(): String = CutToAlt.name
  override def canonicalName(): String = s"firesteel.${name()}"
  override def toString: String = name()
  override def resultType(): DataType = kind
  override def isResultNullable: Boolean = mayBeNull || kind == StringType
  override def inputTypes(): Array[DataType] = Array(kind, IntegerType, IntegerType)

  override def produceResult(arguments: InternalRow): AnyRef =
    if (arguments.isNullAt(0)) null
    else if (arguments.isNullAt(1) || arguments.getInt(1) < 2) arguments.get(0, kind)
    else {
      val (array, offset, size) = bytesOf(arguments)
      val (number, alts) = (arguments.getInt(2) + 1, arguments.getInt(1))
      Option(Native.loaded.cutToAlt(cutting, array, offset, size, number, alts)).map(valueOf).orNull
    }

  /** An array that holds the first value of `holder`, and that value's offset and size in it. */
  private def bytesOf(holder: InternalRow): (Array[Byte], Int, Int) = {
    def within(base: AnyRef, address: Long, size: Int) = base match {
      case array: Array[Byte] => (array, (address - Platform.BYTE_ARRAY_OFFSET).toInt, size)
      case _ =>
        val copy = new Array[Byte](size)
        Platform.copyMemory(base, address, copy, Platform.BYTE_ARRAY_OFFSET.toLong, size.toLong)
        (copy, 0, size)
    }
    holder.get(0, kind) match {
      case list: UnsafeArrayData =>
        within(list.getBaseObject, list.getBaseOffset, list.getSizeInBytes)
      case map: UnsafeMapData => within(map.getBaseObject, map.getBaseOffset, map.getSizeInBytes)
      case row: UnsafeRow => within(row.getBaseObject, row.getBaseOffset, row.getSizeInBytes)
      case text: UTF8String => within(text.getBaseObject, text.getBaseOffset, text.numBytes)
      case _ => bytesOf(toUnsafe(holder))
    }
  }

  private def valueOf(bytes: Array[Byte]): AnyRef = kind match {
    case _: ArrayType =>
      val list = new UnsafeArrayData
      list.pointTo(bytes, Platform.BYTE_ARRAY_OFFSET.toLong, bytes.length)
      list
    case _: MapType =>
      val map = new UnsafeMapData
      map.pointTo(bytes, Platform.BYTE_ARRAY_OFFSET.toLong, bytes.length)
      map
    case StructType(fields) =>
      val row = new UnsafeRow(fields.length)
      row.pointTo(bytes, bytes.length)
      row
    case _ => UTF8String.fromBytes(bytes)
  }
}
