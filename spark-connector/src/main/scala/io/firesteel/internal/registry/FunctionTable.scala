package io.firesteel.internal.registry

import org.apache.spark.sql.SparkSession

import io.firesteel.internal.expressions.{CoreFunction, Definition, Portable, Uncompiled}
import io.firesteel.internal.structs._

/** Every SQL function. The core's are named here too, so that a session can start without loading
  * native code. `FunctionsSuite` holds the two lists to each other.
  */
private[firesteel] object FunctionTable {
  private val forUsers = Seq(
    "pack_genotypes",
    "unpack_genotypes",
    "mask_genotypes",
    "filter_genotypes",
    "select_samples",
    "drop_samples",
    "genotype_states",
    "call_summary_stats",
    "hardy_weinberg",
    "dp_summary_stats",
    "gq_summary_stats",
    "hard_calls",
    "sample_call_summary_stats",
    "sample_dp_summary_stats",
    "sample_gq_summary_stats",
    "array_summary_stats",
    "array_quantile",
    "mean_substitute",
    "normalize_variant",
    "lift_over_coordinates"
  )
  private val forTransformers = Seq(
    "normalize_or_fail",
    "lift_variant",
    "lift_survey",
    "swap_alleles",
    "listed_samples",
    "describe_samples",
    "sample_ids",
    "sample_qc",
    "count_alleles",
    "contig_order",
    "cut_to_alt",
    "merge_rows"
  )

  val ofCore: Map[String, CoreFunction] =
    (forUsers ++ forTransformers).map(it => it -> new CoreFunction(it, forUsers.contains(it))).toMap

  val portable: Seq[Portable] = Uncompiled +: ofCore.values.toSeq

  val all: Seq[Definition] =
    portable ++ Seq(AddStructFields, SubsetStruct, AssertTrueOrError, TransformView)

  def register(spark: SparkSession): Unit = if (Portable.canLower) all.foreach(_.addTo(spark))
}
