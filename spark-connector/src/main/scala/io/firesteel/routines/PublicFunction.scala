package io.firesteel.routines

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow
import org.apache.spark.sql.connector.catalog.functions.{
  AggregateFunction,
  BoundFunction,
  ScalarFunction
}
import org.apache.spark.sql.types.{BinaryType, DataType}

import io.firesteel.routines.Term._

/** A [[Term]] as one of Spark's catalog functions, which need only the public API. Spark gives such
  * a function its arguments whole, so a scan cannot leave out the fields that it does not use.
  */
private[firesteel] sealed abstract class PublicFunction extends BoundFunction {
  protected def term: Term
  protected def types: Seq[DataType]

  override def inputTypes(): Array[DataType] =
    PublicFunction
      .arguments(term)
      .foldLeft(types.toArray)((all, it) => all.updated(it.index, it.dataType))

  override def resultType(): DataType = term.dataType
  override def canonicalName(): String = s"firesteel.${name()}.${term.hashCode}"
  override def toString: String = name()
}

private[firesteel] object PublicFunction {
  private type Reader = InternalRow => AnyRef

  /** `types` are those of the arguments as the user gave them. */
  def apply(name: String, term: Term, types: Seq[DataType]): BoundFunction = term match {
    case whole: Aggregate => Aggregated(name, whole, types)
    case _ => Scalar(name, term, types)
  }

  final case class Scalar(name: String, term: Term, types: Seq[DataType])
      extends PublicFunction
      with ScalarFunction[AnyRef] {
    @transient private lazy val read = reader(term)

    override def produceResult(row: InternalRow): AnyRef = read(row)

    override def isResultNullable: Boolean = term match {
      case call: Call => call.isNullable
      case _ => true
    }
  }

  final case class Aggregated(name: String, term: Aggregate, types: Seq[DataType])
      extends PublicFunction
      with AggregateFunction[Array[Byte], AnyRef] {
    @transient private lazy val readers = term.arguments.map(reader).toArray

    override def newAggregationState(): Array[Byte] = Array.emptyByteArray

    override def update(state: Array[Byte], row: InternalRow): Array[Byte] =
      term.aggregator.add(state, readers.map(_(row)))

    override def merge(state: Array[Byte], other: Array[Byte]): Array[Byte] =
      term.aggregator.merge(state, other)

    override def produceResult(state: Array[Byte]): AnyRef = term.aggregator.result(state)
  }

  private def arguments(term: Term): Seq[Given] = term match {
    case argument: Given => Seq(argument)
    case _: Constant => Nil
    case Chosen(genotypes, _) => Seq(genotypes)
    case Field(genotypes, _) => Seq(genotypes)
    case call: Call => call.arguments.flatMap(arguments)
    case Aggregate(_, terms) => terms.flatMap(arguments)
  }

  private def reader(term: Term): Reader = term match {
    case Given(index, kind) => Values.at(_, index, kind)
    case Constant(value, _) => _ => value.asInstanceOf[AnyRef]
    case field: Field =>
      reader(field.chosen).andThen(one => Values.at(one.asInstanceOf[InternalRow], 0, BinaryType))
    case Chosen(genotypes, ordinals) if Layouts.isPacked(genotypes.dataType) =>
      reader(genotypes).andThen {
        case all: InternalRow =>
          new GenericInternalRow(ordinals.map(Values.at(all, _, BinaryType)).toArray[Any])
        case _ => null
      }
    case Chosen(genotypes, ordinals) =>
      reader(Call(term.dataType, PackFields.of(genotypes.dataType, ordinals), Seq(genotypes)))
    case call: Call =>
      val readers = call.arguments.map(reader).toArray
      row => call.routine(readers.map(_(row)))
    case _: Aggregate => throw new IllegalStateException("an aggregate cannot be an argument")
  }
}
