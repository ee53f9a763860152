package io.firesteel.internal.expressions

import org.apache.spark.sql.catalyst.expressions.{Cast, Expression, GetArrayStructFields}
import org.apache.spark.sql.internal.SQLConf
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
    else if (Cast.canCast(all(index).dataType, kind))
      Cast(all(index), kind, Some(SQLConf.get.sessionLocalTimeZone))
    else refuse(index, kind.catalogString)

  /** An array of ints, longs or doubles. Any other is cast to doubles. */
  def numbers(index: Int): Expression = all(index).dataType match {
    case ArrayType(IntegerType | LongType | DoubleType, _) => all(index)
    case _ => as(index, ArrayType(DoubleType))
  }

  /** One field of each struct of an array, asked for so that a scan need give no other. */
  def optionalField(index: Int, name: String): Option[Expression] = all(index).dataType match {
    case ArrayType(StructType(fields), containsNull) =>
      val ordinals =
        Seq(fields.indexWhere(_.name == name), fields.indexWhere(_.name.equalsIgnoreCase(name)))
      ordinals.find(_ >= 0).map { i =>
        GetArrayStructFields(
          all(index),
          fields(i),
          i,
          fields.length,
          containsNull || fields(i).nullable
        )
      }
    case _ => None
  }

  def field(index: Int, name: String): Expression =
    optionalField(index, name).getOrElse(refuse(index, s"an array of structs with the field $name"))

  /** With one field of an array's structs cast where it is, so that a null struct stays null. */
  def withFieldAs(index: Int, name: String, kind: DataType): Arguments = {
    val retyped = all(index).dataType match {
      case ArrayType(StructType(fields), hasNulls) =>
        val cast =
          fields.map(f => if (f.name.equalsIgnoreCase(name)) f.copy(dataType = kind) else f)
        ArrayType(StructType(cast), hasNulls)
      case other => other
    }
    new Arguments(function, names, all.updated(index, as(index, retyped)))
  }

  /** With [[field]] in place of the argument. */
  def narrowed(index: Int, name: String): Arguments =
    new Arguments(function, names.updated(index, name), all.updated(index, field(index, name)))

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
