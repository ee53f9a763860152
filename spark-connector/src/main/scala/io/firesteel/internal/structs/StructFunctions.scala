package io.firesteel.internal.structs

import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.types._

import io.firesteel.internal.expressions.{Arguments, Compiled, Definition}
import io.firesteel.routines.Routine

private object Fields {
  def of(arguments: Arguments): Seq[NamedExpression] = arguments(0).dataType match {
    case StructType(fields) =>
      fields.toSeq.zipWithIndex.map { case (field, i) =>
        Alias(GetStructField(arguments(0), i), field.name)(explicitMetadata = Some(field.metadata))
      }
    case _ => arguments.refuse(0, "a struct")
  }

  /** Each keeps its metadata, by which a VCF's header is written. */
  def struct(fields: Seq[NamedExpression]): Expression =
    CreateNamedStruct(fields.flatMap(field => Seq(Literal(field.name), field)))
}

private[firesteel] object AddStructFields
    extends Definition("add_struct_fields", "struct", "fields*") {
  override protected def build(arguments: Arguments): Expression = {
    require(arguments.all.length % 2 == 1, s"$name needs a name and a value for each new field.")
    val added =
      arguments.all.indices.drop(1).by(2).map(i => Alias(arguments(i + 1), arguments.text(i))())
    Fields.struct(Fields.of(arguments) ++ added)
  }
}

private[firesteel] object SubsetStruct extends Definition("subset_struct", "struct", "fields*") {
  override protected def build(arguments: Arguments): Expression = {
    // As in Glow, an array of structs gives a struct of arrays.
    val all = arguments(0).dataType match {
      case ArrayType(StructType(fields), _) =>
        fields.indices.map(i => Alias(Arguments.fieldOfItems(arguments(0), i), fields(i).name)())
      case _ => Fields.of(arguments)
    }
    Fields.struct(arguments.all.indices.tail.map(arguments.text).map { wanted =>
      all
        .find(_.name == wanted)
        .orElse(all.find(_.name.equalsIgnoreCase(wanted)))
        .getOrElse(arguments.refuse(0, s"a struct with the field $wanted"))
    })
  }
}

/** Null if the condition holds. Otherwise the job fails with the message. */
private[firesteel] object AssertTrueOrError
    extends Definition("assert_true_or_error", "condition", "errMsg") {
  override protected def build(arguments: Arguments): Expression = {
    val message = Coalesce(Seq(arguments.as(1, StringType), Literal("an assertion failed")))
    If(arguments.as(0, BooleanType), Literal(null), Compiled(name, NullType, Fail, Seq(message)))
  }

  private case object Fail extends Routine {
    override protected def run(arguments: Array[AnyRef]): AnyRef = throw new RuntimeException(
      arguments(0).toString
    )
  }
}
