package io.firesteel.internal.normalize

import java.util.Locale

import org.apache.spark.sql.{Column, DataFrame, functions => F}
import org.apache.spark.sql.types.{NumericType, StructField}

import io.firesteel.frames.{Columns, Transformer}
import io.firesteel.internal.expressions.Portable

/** Trims and left-aligns alleles. */
private[firesteel] object NormalizeVariants
    extends Transformer("normalize_variants", "reference_genome_path", "replace_columns") {
  private val Inputs = Seq("contigName", "start", "end", "referenceAllele", "alternateAlleles")
  private val result = F.col("_firesteel_normalized")
  private val status = result("normalizationStatus")

  override protected def run(variants: DataFrame, options: Map[String, String]): DataFrame = {
    val path = options.get("reference_genome_path").filter(_.nonEmpty).getOrElse {
      throw new IllegalArgumentException(s"$name needs reference_genome_path, a FASTA file.")
    }
    val replacesColumns = flag(options, "replace_columns").getOrElse(true)
    Columns.require(variants, name, Inputs)
    val call = NormalizeVariant(Inputs.map(F.col) :+ Portable.text(path): _*)
    if (!replacesColumns) variants.withColumn("normalizationResult", call)
    else
      variants
        .withColumn(result.toString, call)
        .select(keptFields(variants).map(replaced) :+ status.as("normalizationStatus"): _*)
  }

  private def keptFields(variants: DataFrame): Seq[StructField] =
    variants.schema.filterNot(_.name.equalsIgnoreCase("normalizationStatus"))

  private def replaced(field: StructField): Column = {
    val old = Columns.named(field.name)
    def ifChanged(value: Column) =
      F.when(status("changed"), value).otherwise(old).as(field.name, field.metadata)
    field.name.toLowerCase(Locale.ROOT) match {
      case "start" | "end" | "referenceallele" | "alternatealleles" => ifChanged(result(field.name))
      case "info_end" if field.dataType.isInstanceOf[NumericType] =>
        ifChanged(F.when(old.isNotNull, result("end").cast(field.dataType)))
      case _ => old
    }
  }
}
