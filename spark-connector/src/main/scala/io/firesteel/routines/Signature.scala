package io.firesteel.routines

import scala.util.Try

import org.apache.spark.sql.types._

import io.firesteel.bridge.Json
import io.firesteel.routines.Term.{Chosen, Field, Given}

/** The arguments of one call, as analysis knows them. What is wrong with one is an error there. */
private[firesteel] abstract class Signature(
    function: String,
    names: Seq[String],
    val types: Seq[DataType]
) {

  /** A string that is known before the query runs. */
  def text(index: Int): String

  /** A list that is known before the query runs, as the text of a JSON array. */
  def texts(index: Int): Seq[String] =
    Try(Json.parse(text(index))).toOption
      .filter(list => list.isArray && Json.items(list).forall(_.isTextual))
      .fold(refuse(index, "a constant array of strings, with no null"))(Json.strings)

  def asGiven(index: Int): Given = Given(index, types(index))

  /** The first argument, which must be genotypes in either layout. */
  def genotypes: Given =
    if (Layouts.fields(types.head).nonEmpty) asGiven(0)
    else refuse(0, "an array of structs, or packed genotypes")

  /** An argument that may be left off. */
  def orElse(index: Int, default: Any, kind: DataType): Term =
    if (index < types.length) Given(index, kind) else Term.Constant(default, kind)

  /** An array of ints, longs or doubles. Any other is cast to doubles. */
  def numbers(index: Int): Given = types(index) match {
    case ArrayType(IntegerType | LongType | DoubleType, _) => asGiven(index)
    case _ => Given(index, ArrayType(DoubleType))
  }

  /** Whether the first argument, in either layout of genotypes, has this field. */
  def has(name: String): Boolean = Layouts.ordinal(types.head, name).isDefined

  def field(name: String): Field = {
    val one = fields(Seq(name))
    Field(one.genotypes, one.ordinals.head)
  }

  /** Those fields of the first argument. One of a type that its kernel cannot read is cast. */
  def fields(wanted: Seq[String]): Chosen = {
    val ordinals = wanted.map { name =>
      Layouts.ordinal(types.head, name).getOrElse {
        refuse(0, s"an array of structs with the field $name, or packed genotypes that have it")
      }
    }
    val kind = types.head match {
      case ArrayType(StructType(all), hasNulls) =>
        val cast = wanted.zip(ordinals).foldLeft(all) { case (all, (name, at)) =>
          all.updated(at, all(at).copy(dataType = readable(name, all(at).dataType)))
        }
        ArrayType(StructType(cast), hasNulls)
      case packed => packed
    }
    Chosen(Given(0, kind), ordinals)
  }

  def refuse(index: Int, wanted: String): Nothing = throw new IllegalArgumentException(
    s"$function needs ${names(index.min(names.length - 1))} to be $wanted, not " +
      s"${types(index).simpleString}."
  )

  private def readable(name: String, kind: DataType): DataType = (name, kind) match {
    case ("calls", ArrayType(ByteType | ShortType | IntegerType | LongType, _)) => kind
    case ("calls", ArrayType(NullType, _) | NullType) => ArrayType(IntegerType)
    case ("calls", _) => refuse(0, "an array of structs whose calls are arrays of integers")
    case ("sampleId", _) => StringType
    case (_, ByteType | ShortType | IntegerType | LongType | FloatType) => kind
    case _ => DoubleType
  }
}
