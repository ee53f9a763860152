package io.firesteel.catalog

import org.apache.spark.sql.catalyst.expressions.{Cast, Expression}
import org.apache.spark.sql.types._

/** The resolved arguments of one call. What is wrong with one is an error at analysis. */
private[firesteel] final class Arguments(
    function: String,
    names: Seq[String],
    val all: Seq[Expression]
) {
  def apply(index: Int): Expression = all(index)

  def as(index: Int, kind: DataType): Expression =
    if (all(index).dataType.catalogString == kind.catalogString) all(index)
    else if (Cast.canCast(all(index).dataType, kind)) Cast(all(index), kind)
    else refuse(index, kind.catalogString)

  /** An array of ints, longs or doubles. Any other is cast to doubles. */
  def numbers(index: Int): Expression = all(index).dataType match {
    case ArrayType(IntegerType | LongType | DoubleType, _) => all(index)
    case _ => as(index, ArrayType(DoubleType))
  }

  /** A string that is known before the query runs. */
  def text(index: Int): String =
    Some(all(index))
      .filter(argument => argument.foldable && argument.dataType.isInstanceOf[StringType])
      .flatMap(argument => Option(argument.eval()))
      .getOrElse(refuse(index, "a constant string"))
      .toString

  def refuse(index: Int, wanted: String): Nothing = throw new IllegalArgumentException(
    s"$function needs ${names(index.min(names.length - 1))} to be $wanted, not " +
      s"${all(index).dataType.simpleString}."
  )
}
