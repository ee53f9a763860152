package io.firesteel.internal.genotypes

import org.apache.spark.sql.{DataFrame, functions => F}
import org.apache.spark.sql.types.{ArrayType, StringType}

import io.firesteel.bridge.Core
import io.firesteel.frames.{Columns, Transformer}
import io.firesteel.internal.expressions.Portable
import io.firesteel.routines.{Aggregator, Signature, Term}

/** An aggregate with one struct for each sample. With the alleles as arguments, it counts calls. */
private[firesteel] sealed abstract class SampleFunction(name: String, alleles: String*)
    extends Portable(name, "genotypes" +: alleles: _*) {

  /** The fields to summarise. */
  protected def summaries(arguments: Signature): Seq[String]

  override protected def plan(arguments: Signature): Term = {
    val (hasIds, hasCalls) = (arguments.has("sampleId"), alleles.nonEmpty)
    val summarised = summaries(arguments)
    val wanted =
      Seq("sampleId").filter(_ => hasIds) ++ Seq("calls").filter(_ => hasCalls) ++ summarised
    val spec =
      Core.spec("perSample", "hasIds" -> hasIds, "hasCalls" -> hasCalls, "summaries" -> summarised)
    val others =
      Seq(arguments.orElse(1, null, StringType), arguments.orElse(2, null, ArrayType(StringType)))
    val places = (Seq("sampleId", "calls") ++ summarised).map(wanted.indexOf(_))
    val aggregator = Aggregator(spec, Core.resultOf(spec).get, places, others.map(_.dataType))
    Term.Aggregate(aggregator, arguments.fields(wanted) +: others)
  }
}

private[firesteel] object SampleCallSummaryStats
    extends SampleFunction("sample_call_summary_stats", "refAllele", "alternateAlleles") {
  override protected def summaries(arguments: Signature): Seq[String] = Nil
}

private[firesteel] object SampleDpSummaryStats extends SampleFunction("sample_dp_summary_stats") {
  override protected def summaries(arguments: Signature): Seq[String] = Seq("depth")
}

private[firesteel] object SampleGqSummaryStats extends SampleFunction("sample_gq_summary_stats") {
  override protected def summaries(arguments: Signature): Seq[String] = Seq("conditionalQuality")
}

/** Each sample that any row has. */
private[firesteel] object SampleIds extends SampleFunction("sample_ids") {
  override def isPublic: Boolean = false

  override protected def summaries(arguments: Signature): Seq[String] = Nil
}

/** All three in one pass. */
private[firesteel] object AllSampleStats
    extends SampleFunction("sample_qc", "referenceAllele", "alternateAlleles") {
  override def isPublic: Boolean = false

  override protected def summaries(arguments: Signature): Seq[String] =
    Seq("depth", "conditionalQuality").filter(arguments.has)
}

/** One row for each sample. */
private[firesteel] object SampleQc extends Transformer("sample_qc") {
  override protected def run(variants: DataFrame, options: Map[String, String]): DataFrame = {
    val inputs = Seq("genotypes", "referenceAllele", "alternateAlleles")
    Columns.require(variants, name, inputs)
    variants.agg(AllSampleStats(inputs.map(F.col): _*).as("all")).select(F.inline(F.col("all")))
  }
}
