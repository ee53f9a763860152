package io.firesteel.internal.expressions

import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.catalyst.expressions.codegen.CodegenContext
import org.apache.spark.sql.types._

import io.firesteel.routines.{Layouts, PublicFunction, Routine, Term}
import io.firesteel.routines.Term._

/** Makes Spark's own expressions of a [[Term]], so that they are pruned and compiled as Spark's. */
private[expressions] final class Lowering(name: String, arguments: Arguments) {
  def whole(term: Term): Expression = term match {
    case Aggregate(aggregator, terms) =>
      Aggregated(name, aggregator, terms.map(lower), arguments.all.map(written).mkString(", "))
    case call @ Call(_, _, Seq(Field(genotypes, ordinal)), _, _)
        if arguments(genotypes.index).isInstanceOf[Attribute] =>
      val field = Layouts.fields(genotypes.dataType)(ordinal).name
      val shown = s"${written(arguments(genotypes.index))}.$field"
      Compiled(name, call.dataType, call.routine, call.arguments.map(lower), Some(shown))
    case other => lower(other)
  }

  /** For the name of the result's column. */
  private def written(argument: Expression): String = argument match {
    case named: NamedExpression => named.name
    case other => other.sql
  }

  private def lower(term: Term): Expression = term match {
    case Given(index, kind) => arguments.as(index, kind)
    case Constant(value, kind) => Literal(value, kind)
    case Field(genotypes, ordinal) if Layouts.isPacked(genotypes.dataType) =>
      GetStructField(lower(genotypes), ordinal, None)
    case field: Field => GetStructField(lower(field.chosen), 0, None)
    case Chosen(genotypes, ordinals) if Layouts.isPacked(genotypes.dataType) =>
      val fields = ordinals.map(ordinal => lower(Field(genotypes, ordinal)))
      Compiled("struct", term.dataType, Lowering.AsStruct, fields)
    case chosen: Chosen => Packing.of(lower(chosen.genotypes), chosen.ordinals, chosen.dataType)
    case call: Call if call.isCompiled =>
      Compiled(name, call.dataType, call.routine, call.arguments.map(lower))
    case call: Call =>
      val children = call.arguments.map(lower)
      val types = children.map(_.dataType)
      val direct = call.copy(arguments = types.indices.map(at => Given(at, types(at))))
      ApplyFunctionExpression(PublicFunction.Scalar(name, direct, types), children)
    case _: Aggregate => throw new IllegalStateException("an aggregate cannot be an argument")
  }
}

private[expressions] object Lowering {

  /** Makes and compiles one of each kind of expression, and so throws a `LinkageError` if one has
    * changed.
    */
  def tryOut(): Unit = {
    val list = ArrayType(new StructType().add("depth", IntegerType))
    val all = Seq(list, Layouts.packed(Layouts.fields(list))).map(Literal(null, _))
    val lowering = new Lowering("", new Arguments("", Nil, all))
    val fields = all.indices.map(at => Field(Given(at, all(at).dataType), 0))
    val cast = Given(0, ArrayType(new StructType().add("depth", DoubleType)))
    Seq(true, false).foreach(it =>
      lowering.whole(Call(NullType, AsStruct, fields :+ cast, it)).genCode(new CodegenContext)
    )
    OverFields.movedWhole(Seq(Arguments.fieldOfItems(all.head, 0)))(_.head)
    val _ = Aggregated("", null, all, "")
  }

  private case object AsStruct extends Routine {
    override def apply(arguments: Array[AnyRef]): AnyRef = run(arguments)

    override protected def run(arguments: Array[AnyRef]): AnyRef =
      new GenericInternalRow(arguments.asInstanceOf[Array[Any]])
  }
}
