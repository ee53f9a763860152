package io.firesteel.split

import org.apache.spark.sql.catalyst.expressions.{UnsafeArrayData, UnsafeRow}
import org.apache.spark.sql.types.DataType
import org.apache.spark.unsafe.Platform

/** Rewrites lists of `elementType` in the bytes of Spark's `UnsafeArrayData`: a length, null bits,
  * a slot for each element, then the elements of variable size.
  *
  * Every write goes to zeroed memory and is no longer than its input. Spark groups and joins rows
  * by their bytes, so the output is exactly what Spark itself would write, with no gaps.
  */
private[split] final class ListLayout(elementType: DataType) {
  import ListLayout._

  private val variable = !UnsafeRow.isFixedLength(elementType)
  private val width = if (variable) Word else elementType.defaultSize

  /** Writes the elements at `positions` of the list at `from`, and returns the bytes written. */
  def writeKept(base: AnyRef, from: Long, positions: Array[Int], out: AnyRef, to: Long): Int = {
    val slotsIn = from + headerSize(length(base, from))
    val slotsOut = to + headerSize(positions.length)
    var size = headerSize(positions.length) + wholeWords(positions.length * width)
    Platform.putLong(out, to, positions.length.toLong)
    var i = 0
    while (i < positions.length) {
      val slot = slotsIn + positions(i).toLong * width
      if (isSet(base, from + Word, positions(i))) set(out, to + Word, i)
      else if (variable) {
        val place = Platform.getLong(base, slot)
        copyWords(base, from + offsetOf(place), out, to + size, wholeWords(sizeOf(place)))
        Platform.putLong(out, slotsOut + i.toLong * Word, placeOf(size, sizeOf(place)))
        size += wholeWords(sizeOf(place))
      } else put(out, slotsOut + i.toLong * width, get(base, slot))
      i += 1
    }
    size
  }

  /** Writes the list of calls at `from` as it reads for `alt`, and returns the bytes written. */
  def writeCalls(base: AnyRef, from: Long, alt: ChosenAlt, out: AnyRef, to: Long): Int = {
    val count = length(base, from)
    val header = headerSize(count)
    copyWords(base, from, out, to, header)
    var i = 0
    while (i < count) {
      // A null's slot holds 0, which stays 0.
      val slot = header + i.toLong * width
      put(out, to + slot, alt.recode(get(base, from + slot)))
      i += 1
    }
    header + wholeWords(count * width)
  }

  private def get(base: AnyRef, at: Long): Long = width match {
    case 1 => Platform.getByte(base, at).toLong
    case 2 => Platform.getShort(base, at).toLong
    case 4 => Platform.getInt(base, at).toLong
    case _ => Platform.getLong(base, at)
  }

  private def put(out: AnyRef, at: Long, value: Long): Unit = width match {
    case 1 => Platform.putByte(out, at, value.toByte)
    case 2 => Platform.putShort(out, at, value.toShort)
    case 4 => Platform.putInt(out, at, value.toInt)
    case _ => Platform.putLong(out, at, value)
  }
}

private[split] object ListLayout {
  final val Word = 8

  def length(base: AnyRef, list: Long): Int = Platform.getLong(base, list).toInt
  def headerSize(length: Int): Int = UnsafeArrayData.calculateHeaderPortionInBytes(length)
  def wholeWords(bytes: Int): Int = (bytes + Word - 1) & -Word

  // The slot of a value of variable size holds its place: an offset and a size.
  def offsetOf(place: Long): Int = (place >> 32).toInt
  def sizeOf(place: Long): Int = place.toInt
  def placeOf(offset: Int, size: Int): Long = (offset.toLong << 32) | size

  def isSet(base: AnyRef, bits: Long, index: Int): Boolean =
    (Platform.getLong(base, bits + (index >> 6) * Word) & (1L << index)) != 0

  private def set(out: AnyRef, bits: Long, index: Int): Unit = {
    val at = bits + (index >> 6) * Word
    Platform.putLong(out, at, Platform.getLong(out, at) | (1L << index))
  }

  def copyWords(base: AnyRef, from: Long, out: AnyRef, to: Long, bytes: Int): Unit = {
    var i = 0
    while (i < bytes) {
      Platform.putLong(out, to + i, Platform.getLong(base, from + i))
      i += Word
    }
  }
}
