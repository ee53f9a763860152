package io.firesteel.internal.expressions

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions.Expression
import org.apache.spark.sql.catalyst.expressions.aggregate.{
  ImperativeAggregate,
  TypedImperativeAggregate
}
import org.apache.spark.sql.types.DataType

import io.firesteel.routines.Aggregator

/** @param written
  *   the arguments as the user gave them, for the column's name
  */
private final case class Aggregated(
    override val prettyName: String,
    aggregator: Aggregator,
    children: Seq[Expression],
    written: String,
    mutableAggBufferOffset: Int = 0,
    inputAggBufferOffset: Int = 0
) extends TypedImperativeAggregate[Array[Byte]] {
  override def dataType: DataType = aggregator.dataType
  override def nullable: Boolean = false
  override def toString: String = children.mkString(s"$prettyName(", ", ", ")")
  override def sql(isDistinct: Boolean): String = s"$prettyName($written)"
  override protected def stringArgs: Iterator[Any] = children.iterator
  override def createAggregationBuffer(): Array[Byte] = Array.emptyByteArray

  override def update(state: Array[Byte], input: InternalRow): Array[Byte] =
    aggregator.add(state, children.map(_.eval(input).asInstanceOf[AnyRef]).toArray)

  override def merge(state: Array[Byte], other: Array[Byte]): Array[Byte] =
    aggregator.merge(state, other)

  override def eval(state: Array[Byte]): Any = aggregator.result(state)
  override def serialize(state: Array[Byte]): Array[Byte] = state
  override def deserialize(bytes: Array[Byte]): Array[Byte] = bytes

  override def withNewMutableAggBufferOffset(offset: Int): ImperativeAggregate =
    copy(mutableAggBufferOffset = offset)

  override def withNewInputAggBufferOffset(offset: Int): ImperativeAggregate =
    copy(inputAggBufferOffset = offset)

  override protected def withNewChildrenInternal(others: IndexedSeq[Expression]): Expression =
    copy(children = others)
}
