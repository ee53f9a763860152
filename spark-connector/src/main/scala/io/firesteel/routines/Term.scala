package io.firesteel.routines

import org.apache.spark.sql.types.{DataType, StructType}

/** Work on one row's values. A null first argument gives null. */
private[firesteel] abstract class Routine extends (Array[AnyRef] => AnyRef) with Serializable {
  protected def run(arguments: Array[AnyRef]): AnyRef

  override def apply(arguments: Array[AnyRef]): AnyRef =
    if (arguments(0) == null) null else run(arguments)
}

/** What a function does with its arguments, said with nothing that is private to Spark.
  *
  * `internal.expressions.Lowering` makes Spark's own expressions of it. On a Spark where those do
  * not link, [[PublicFunction]] runs it.
  */
private[firesteel] sealed abstract class Term extends Product with Serializable {
  def dataType: DataType
}

private[firesteel] object Term {

  /** An argument, cast to `dataType`. */
  final case class Given(index: Int, dataType: DataType) extends Term

  final case class Constant(value: Any, dataType: DataType) extends Term

  /** A struct of some fields of `genotypes`, packed. A scan need give no other field. */
  final case class Chosen(genotypes: Given, ordinals: Seq[Int]) extends Term {
    override def dataType: StructType =
      Layouts.packed(ordinals.map(Layouts.fields(genotypes.dataType)))
  }

  /** One field of `genotypes`, packed. */
  final case class Field(genotypes: Given, ordinal: Int) extends Term {
    override def dataType: DataType = chosen.dataType.head.dataType

    def chosen: Chosen = Chosen(genotypes, Seq(ordinal))
  }

  /** @param isCompiled
    *   false keeps its whole step of the query out of generated code
    */
  final case class Call(
      dataType: DataType,
      routine: Routine,
      arguments: Seq[Term],
      isCompiled: Boolean = true,
      isNullable: Boolean = true
  ) extends Term

  /** It stands only for a whole function. */
  final case class Aggregate(aggregator: Aggregator, arguments: Seq[Term]) extends Term {
    override def dataType: DataType = aggregator.dataType
  }
}
