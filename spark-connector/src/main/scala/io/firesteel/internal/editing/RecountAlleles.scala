package io.firesteel.internal.editing

import org.apache.spark.sql.{Column, DataFrame, functions => F}
import org.apache.spark.sql.types._

import io.firesteel.bridge.Core
import io.firesteel.frames.{Columns, Transformer}
import io.firesteel.internal.expressions.Portable
import io.firesteel.routines.{KernelCall, Signature, Term}
import io.firesteel.routines.Term.Given

/** A struct of `INFO_AC`, `INFO_AN` and `INFO_AF`. The place is for an error. */
private[firesteel] object CountAlleles
    extends Portable("count_alleles", "genotypes", "alternateAlleles", "contigName", "start") {
  override def isPublic: Boolean = false

  override protected def plan(arguments: Signature): Term = KernelCall.on(
    Core.spec("recount"),
    arguments.field("calls"),
    Given(1, ArrayType(StringType)),
    Given(2, StringType),
    Given(3, LongType)
  )
}

private[firesteel] object RecountAlleles extends Transformer("recount_alleles") {
  private val Counts = "_firesteel_counts"

  override protected def run(variants: DataFrame, options: Map[String, String]): DataFrame = {
    val (counted, fields) = withCounts(variants)
    val withoutKeys = F.map_filter(_: Column, (key, _) => !key.isin(fields.map(keyOf): _*))
    counted.select(Columns.fieldsWith(variants, fields).map(recounted(_, fields, withoutKeys)): _*)
  }

  /** Recounts only the columns, and the keys of `attributes`, that are there. */
  def inPlace(variants: DataFrame): DataFrame = {
    val (counted, fields) = withCounts(variants)
    val withNewValues = F.transform_values(
      _: Column,
      (key, old) =>
        fields.foldLeft(old)((rest, it) => F.when(key === keyOf(it), textOf(it)).otherwise(rest))
    )
    counted.select(variants.schema.map(recounted(_, fields, withNewValues)): _*)
  }

  private def withCounts(variants: DataFrame): (DataFrame, Seq[StructField]) = {
    val needed = Seq("genotypes", "alternateAlleles")
    Columns.require(variants, name, needed)
    val place = Seq("contigName", "start").map { name =>
      if (Columns.has(variants, name)) F.col(name) else F.lit(null)
    }
    val counted = variants.withColumn(Counts, CountAlleles(needed.map(F.col) ++ place: _*))
    (counted, counted.schema(Counts).dataType.asInstanceOf[StructType])
  }

  private def recounted(field: StructField, counts: Seq[StructField], ofMap: Column => Column) =
    (counts.find(_.name.equalsIgnoreCase(field.name)), field.dataType) match {
      case (Some(count), _) => F.col(Counts)(count.name).as(count.name, count.metadata)
      case (_, MapType(StringType, StringType, _)) if field.name.equalsIgnoreCase("attributes") =>
        ofMap(F.col(field.name)).as(field.name, field.metadata)
      case _ => Columns.named(field.name)
    }

  private def keyOf(count: StructField): String = count.name.stripPrefix("INFO_")

  private def textOf(count: StructField): Column = {
    val value = F.col(Counts)(count.name)
    val items = if (count.dataType.isInstanceOf[ArrayType]) value else F.array(value)
    F.coalesce(F.array_join(items.cast(ArrayType(StringType)), ",", "."), F.lit("."))
  }
}
