package io.firesteel.reader

import java.util.Arrays

import scala.util.Try

import org.apache.spark.sql.catalyst.util.ArrayData
import org.apache.spark.sql.types._
import org.apache.spark.sql.vectorized.{ColumnVector, ColumnarArray, ColumnarMap}
import org.apache.spark.unsafe.Platform
import org.apache.spark.unsafe.types.UTF8String

/** One column of an [[IpcMessage]]. It is one class for all types, so that the JIT inlines it. */
private[firesteel] final class ArrowVector(kind: DataType) extends ColumnVector(kind) {
  import ArrowVector._

  private[this] val children: Array[ArrowVector] = childTypes(kind).map(new ArrowVector(_)).toArray
  private[this] val hasValues = children.isEmpty && !kind.isInstanceOf[StructType]
  private[this] val hasOffsets = kind match {
    case _: StringType | BinaryType | _: ArrayType | _: MapType => true
    case _ => false
  }
  private[this] var bytes = Array.emptyByteArray
  private[this] var nulls = 0
  private[this] var validity = 0
  private[this] var offsets = 0
  private[this] var values = 0

  def pointAt(message: IpcMessage): Unit = {
    bytes = message.bytes
    nulls = message.nextNullCount()
    validity = message.nextBuffer()
    if (hasOffsets) offsets = message.nextBuffer()
    if (hasValues) values = message.nextBuffer()
    children.foreach(_.pointAt(message))
  }

  override def hasNull: Boolean = nulls > 0
  override def numNulls: Int = nulls
  override def isNullAt(row: Int): Boolean = nulls > 0 && !bit(validity, row)

  override def getBoolean(row: Int): Boolean = bit(values, row)
  override def getByte(row: Int): Byte = bytes(values + row)
  override def getShort(row: Int): Short = Platform.getShort(bytes, Base + values + 2L * row)
  override def getInt(row: Int): Int = Platform.getInt(bytes, Base + values + 4L * row)
  override def getLong(row: Int): Long = Platform.getLong(bytes, Base + values + 8L * row)
  override def getFloat(row: Int): Float = Platform.getFloat(bytes, Base + values + 4L * row)
  override def getDouble(row: Int): Double = Platform.getDouble(bytes, Base + values + 8L * row)

  override def getUTF8String(row: Int): UTF8String =
    if (isNullAt(row)) null else UTF8String.fromBytes(bytes, values + start(row), length(row))

  override def getBinary(row: Int): Array[Byte] =
    if (isNullAt(row)) null
    else Arrays.copyOfRange(bytes, values + start(row), values + start(row + 1))

  override def getArray(row: Int): ColumnarArray =
    if (isNullAt(row)) null else new ColumnarArray(children(0), start(row), length(row))

  override def getMap(row: Int): ColumnarMap =
    if (isNullAt(row)) null
    else new ColumnarMap(children(0).getChild(0), children(0).getChild(1), start(row), length(row))

  override def getChild(ordinal: Int): ArrowVector = children(ordinal)

  override def getDecimal(row: Int, precision: Int, scale: Int): Decimal =
    throw new UnsupportedOperationException("the core builds no decimals")

  /** The bytes are on the heap, and the reader's. */
  override def close(): Unit = ()

  private def bit(bitmap: Int, row: Int): Boolean =
    (bytes(bitmap + (row >> 3)) >> (row & 7) & 1) != 0

  def copyInts(row: Int, count: Int, to: Array[Byte], at: Int): Unit =
    System.arraycopy(bytes, values + 4 * row, to, at, 4 * count)

  /** Of a list, among the items of its child. */
  def start(row: Int): Int = Platform.getInt(bytes, Base + offsets + 4L * row)
  private def length(row: Int): Int = start(row + 1) - start(row)
}

private[firesteel] object ArrowVector {

  // A `ColumnarArray` does not tell what it is a view of.
  private val viewed = Try(Seq("data", "offset").map { name =>
    val field = classOf[ColumnarArray].getDeclaredField(name)
    field.setAccessible(true)
    field
  }).toOption

  /** The vector that holds an array's items, and the first one's place, if it is one of ours. */
  def behind(array: ArrayData): Option[(ArrowVector, Int)] =
    viewed.filter(_ => array.isInstanceOf[ColumnarArray]).map(_.map(_.get(array))).collect {
      case Seq(items: ArrowVector, first: Integer) => (items, first.intValue)
    }

  private def Base: Long = Platform.BYTE_ARRAY_OFFSET.toLong

  private def childTypes(kind: DataType): Seq[DataType] = kind match {
    case ArrayType(item, _) => Seq(item)
    case MapType(key, value, _) => Seq(new StructType().add("key", key).add("value", value))
    case StructType(fields) => fields.toSeq.map(_.dataType)
    // Spark 4 reads a variant's value and metadata from these two. Spark 3.5 lacks the class.
    case _ if kind.typeName == "variant" => Seq(BinaryType, BinaryType)
    case _ => Nil
  }
}
