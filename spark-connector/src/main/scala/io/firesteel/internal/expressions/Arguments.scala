package io.firesteel.internal.expressions

import org.apache.spark.sql.catalyst.expressions.{Cast, Expression, GetArrayStructFields}
import org.apache.spark.sql.catalyst.util.ArrayData
import org.apache.spark.sql.internal.SQLConf
import org.apache.spark.sql.types._

import io.firesteel.routines.Signature

/** The resolved arguments of one call, as Spark's own expressions. */
private[firesteel] final class Arguments(
    function: String,
    names: Seq[String],
    val all: Seq[Expression]
) extends Signature(function, names, all.map(_.dataType)) {
  def apply(index: Int): Expression = all(index)

  def as(index: Int, kind: DataType): Expression =
    if (types(index).catalogString == kind.catalogString) all(index)
    else if (Cast.canCast(types(index), kind))
      Cast(all(index), kind, Some(SQLConf.get.sessionLocalTimeZone))
    else refuse(index, kind.catalogString)

  override def text(index: Int): String =
    Some(all(index))
      .filter(argument => argument.foldable && types(index).isInstanceOf[StringType])
      .flatMap(argument => Option(argument.eval()))
      .getOrElse(refuse(index, "a constant string"))
      .toString

  override def texts(index: Int): Seq[String] =
    Some(types(index))
      .collect {
        case _: ArrayType if all(index).foldable => as(index, ArrayType(StringType)).eval()
      }
      .collect { case list: ArrayData =>
        Seq.tabulate(list.numElements())(at => Option(list.get(at, StringType)))
      }
      .filterNot(_.contains(None))
      .fold(super.texts(index))(_.flatten.map(_.toString))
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
