package io.firesteel.reader

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.types.{DataType, Decimal, StructType}
import org.apache.spark.sql.vectorized.{ColumnVector, ColumnarArray, ColumnarMap}
import org.apache.spark.unsafe.types.UTF8String

/** A column whose every value is one field of the row that `current` gives. */
private[reader] final class ConstantVector(kind: DataType, current: () => InternalRow, ordinal: Int)
    extends ColumnVector(kind) {
  private val children = kind match {
    case StructType(fields) =>
      fields.zipWithIndex.map { case (field, index) =>
        new ConstantVector(field.dataType, () => current().getStruct(ordinal, fields.length), index)
      }
    case _ => Array.empty[ConstantVector]
  }

  override def hasNull: Boolean = current().isNullAt(ordinal)
  override def numNulls: Int = if (hasNull) Int.MaxValue else 0
  override def isNullAt(row: Int): Boolean = hasNull
  override def getBoolean(row: Int): Boolean = current().getBoolean(ordinal)
  override def getByte(row: Int): Byte = current().getByte(ordinal)
  override def getShort(row: Int): Short = current().getShort(ordinal)
  override def getInt(row: Int): Int = current().getInt(ordinal)
  override def getLong(row: Int): Long = current().getLong(ordinal)
  override def getFloat(row: Int): Float = current().getFloat(ordinal)
  override def getDouble(row: Int): Double = current().getDouble(ordinal)
  override def getDecimal(row: Int, precision: Int, scale: Int): Decimal =
    current().getDecimal(ordinal, precision, scale)
  override def getUTF8String(row: Int): UTF8String = current().getUTF8String(ordinal)
  override def getBinary(row: Int): Array[Byte] = current().getBinary(ordinal)
  override def getChild(index: Int): ColumnVector = children(index)
  override def getArray(row: Int): ColumnarArray = throw new UnsupportedOperationException(
    "a folder holds no array"
  )
  override def getMap(row: Int): ColumnarMap = throw new UnsupportedOperationException(
    "a folder holds no map"
  )
  override def close(): Unit = ()
}
