package io.firesteel.internal.expressions

import org.apache.spark.sql.catalyst.expressions.{Cast, Expression, GetArrayStructFields}
import org.apache.spark.sql.catalyst.util.ArrayData
import org.apache.spark.sql.internal.SQLConf
import org.apache.spark.sql.types._

/** The resolved arguments of one call. What is wrong with one is an error at analysis. */
private[firesteel] final class Arguments(
    function: String,
    names: Seq[String],
    val all: Seq[Expression]
) {
  val types: Seq[DataType] = all.map(_.dataType)

  def apply(index: Int): Expression = all(index)

  def as(index: Int, kind: DataType): Expression =
    if (types(index).catalogString == kind.catalogString) all(index)
    else if (Cast.canCast(types(index), kind))
      Cast(all(index), kind, Some(SQLConf.get.sessionLocalTimeZone))
    else refuse(index, kind.catalogString)

  /** A string, a boolean, or a list of strings, that is known before the query runs. */
  def constant(index: Int): Option[Any] = (types(index) match {
    case _ if !all(index).foldable => None
    case _: StringType | BooleanType => Option(all(index).eval())
    case _: ArrayType => Option(as(index, ArrayType(StringType)).eval())
    case _ => None
  }).map {
    case list: ArrayData =>
      Seq.tabulate(list.numElements())(at => Option(list.get(at, StringType)).map(_.toString))
    case text => text.toString
  }

  def text(index: Int): String =
    constant(index).collect { case it: String => it }.getOrElse(refuse(index, "a constant string"))

  def refuse(index: Int, wanted: String): Nothing = throw new IllegalArgumentException(
    s"$function needs ${names(index.min(names.length - 1))} to be $wanted, not " +
      s"${types(index).simpleString}."
  )
}

private[firesteel] object Arguments {

  /** One field of each struct of an array, asked for so that a scan need give no other. */
  def fieldOfItems(list: Expression, ordinal: Int): Expression = {
    val kind = list.dataType.asInstanceOf[ArrayType]
    val fields = kind.elementType.asInstanceOf[StructType]
    val mayBeNull = kind.containsNull || fields(ordinal).nullable
    GetArrayStructFields(list, fields(ordinal), ordinal, fields.length, mayBeNull)
  }
}
