package io.firesteel.split

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions.{
  ApplyFunctionExpression,
  Expression,
  UnsafeArrayData,
  UnsafeMapData,
  UnsafeProjection
}
import org.apache.spark.sql.connector.catalog.functions.ScalarFunction
import org.apache.spark.sql.types._
import org.apache.spark.unsafe.Platform
import org.apache.spark.unsafe.types.UTF8String

import io.firesteel.bridge.{Core, Native}
import io.firesteel.catalog.{Arguments, Definition}

/** `cut_to_alt(struct(column), altCount, altIndex)`: what `column` holds for one ALT of its row.
  *
  * The struct is how the column's name and metadata reach a function. With fewer than two ALTs, or
  * in a column that does not follow the alleles, the value is handed back as it came.
  */
private[firesteel] object CutToAlt extends Definition("cut_to_alt", "holder", "alts", "index") {
  override def isPublic: Boolean = false

  override protected def build(arguments: Arguments): Expression = arguments(0).dataType match {
    case StructType(Array(column)) => ApplyFunctionExpression(Cutter(column), arguments.all)
    case _ => arguments.refuse(0, "a struct of one field")
  }
}

private final case class Cutter(column: StructField) extends ScalarFunction[AnyRef] {
  private val cutting = Core.cutting(column)

  @transient private lazy val toUnsafe = UnsafeProjection.create(Array(column.dataType))

  override def name(): String = CutToAlt.name
  override def canonicalName(): String = s"firesteel.${name()}"
  override def toString: String = name()
  override def resultType(): DataType = column.dataType
  override def isResultNullable: Boolean = column.nullable || column.dataType == StringType
  override def inputTypes(): Array[DataType] =
    Array(StructType(Seq(column)), IntegerType, IntegerType)

  override def produceResult(arguments: InternalRow): AnyRef = {
    val holder = arguments.getStruct(0, 1)
    if (holder.isNullAt(0)) null
    else if (cutting.isEmpty || arguments.isNullAt(1) || arguments.getInt(1) < 2)
      holder.get(0, column.dataType)
    else {
      val (array, offset, size) = bytesOf(holder)
      val (number, alts) = (arguments.getInt(2) + 1, arguments.getInt(1))
      Option(Native.loaded.cutToAlt(cutting.get, array, offset, size, number, alts))
        .map(valueOf)
        .orNull
    }
  }

  /** An array that holds the value, and the value's offset and size in it. */
  private def bytesOf(holder: InternalRow): (Array[Byte], Int, Int) = {
    def within(base: AnyRef, address: Long, size: Int) = base match {
      case array: Array[Byte] => (array, (address - Platform.BYTE_ARRAY_OFFSET).toInt, size)
      case _ =>
        val copy = new Array[Byte](size)
        Platform.copyMemory(base, address, copy, Platform.BYTE_ARRAY_OFFSET.toLong, size.toLong)
        (copy, 0, size)
    }
    holder.get(0, column.dataType) match {
      case list: UnsafeArrayData =>
        within(list.getBaseObject, list.getBaseOffset, list.getSizeInBytes)
      case map: UnsafeMapData => within(map.getBaseObject, map.getBaseOffset, map.getSizeInBytes)
      case text: UTF8String => within(text.getBaseObject, text.getBaseOffset, text.numBytes)
      case _ => bytesOf(toUnsafe(holder))
    }
  }

  private def valueOf(bytes: Array[Byte]): AnyRef = column.dataType match {
    case _: ArrayType =>
      val list = new UnsafeArrayData
      list.pointTo(bytes, Platform.BYTE_ARRAY_OFFSET.toLong, bytes.length)
      list
    case _: MapType =>
      val map = new UnsafeMapData
      map.pointTo(bytes, Platform.BYTE_ARRAY_OFFSET.toLong, bytes.length)
      map
    case _ => UTF8String.fromBytes(bytes)
  }
}
