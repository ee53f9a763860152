package io.firesteel.internal.arrays

import org.apache.spark.sql.catalyst.expressions.SpecializedGetters
import org.apache.spark.sql.types.{ArrayType, DataType, IntegerType, LongType}

/** Reads the items of an array of ints, longs or doubles, with no boxing. */
private[firesteel] final case class Numbers(arrayType: DataType) {
  private val item = arrayType.asInstanceOf[ArrayType].elementType
  private val (isInt, isLong) = (item == IntegerType, item == LongType)

  def double(array: SpecializedGetters, index: Int): Double =
    if (isInt) array.getInt(index).toDouble
    else if (isLong) array.getLong(index).toDouble
    else array.getDouble(index)
}
