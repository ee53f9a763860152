package io.firesteel.reader

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow
import org.apache.spark.sql.catalyst.util.ArrayData
import org.apache.spark.sql.types.{DataType, StructType}
import org.apache.spark.unsafe.types.UTF8String

/** The columns of `schema`, each taken by its name from `first`, or else from `second`. It copies
  * nothing. It extends a class with no abstract getters, since each Spark adds some.
  */
private[firesteel] final class JoinedRow(
    schema: StructType,
    namesInFirst: Array[String],
    namesInSecond: Array[String]
) extends GenericInternalRow(schema.length) {
  var first: InternalRow = InternalRow.empty
  var second: InternalRow = InternalRow.empty

  private[this] val kinds = schema.fields.map(_.dataType)
  private[this] val isInFirst = schema.fieldNames.map(namesInFirst.toSet)
  private[this] val places =
    schema.fieldNames.map((namesInSecond.zipWithIndex ++ namesInFirst.zipWithIndex).toMap)

  private def rowOf(at: Int): InternalRow = if (isInFirst(at)) first else second

  override protected def genericGet(at: Int): Any =
    if (isNullAt(at)) null else rowOf(at).get(places(at), kinds(at))

  override def toSeq(types: Seq[DataType]): Seq[Any] = kinds.indices.map(genericGet)

  // The commonest types, with no boxing.
  override def isNullAt(at: Int): Boolean = rowOf(at).isNullAt(places(at))
  override def getBoolean(at: Int): Boolean = rowOf(at).getBoolean(places(at))
  override def getInt(at: Int): Int = rowOf(at).getInt(places(at))
  override def getLong(at: Int): Long = rowOf(at).getLong(places(at))
  override def getDouble(at: Int): Double = rowOf(at).getDouble(places(at))
  override def getUTF8String(at: Int): UTF8String = rowOf(at).getUTF8String(places(at))
  override def getArray(at: Int): ArrayData = rowOf(at).getArray(places(at))
}
