package io.firesteel.normalize

import java.util.Locale

import org.apache.spark.sql.{Column, DataFrame, functions => F}
import org.apache.spark.sql.types.{NumericType, StructField}

import io.firesteel.catalog.{Columns, InternalFunctions}

/** The query behind `normalize_variants`. python/firesteel/_normalize.py builds the same one. */
private[firesteel] object NormalizeVariants {
  private val Inputs = Seq("contigName", "start", "end", "referenceAllele", "alternateAlleles")
  private val result = F.col("_firesteel_normalized")
  private val status = result("normalizationStatus")

  def apply(variants: DataFrame, referencePath: String, replaceColumns: Boolean): DataFrame = {
    Columns.require(variants, "normalize_variants", Inputs)
    InternalFunctions.enable(variants.sparkSession)
    val call =
      InternalFunctions.call(Seq(referencePath, NormalizeVariant.Name), Inputs.map(F.col): _*)
    if (!replaceColumns) variants.withColumn("normalizationResult", call)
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
