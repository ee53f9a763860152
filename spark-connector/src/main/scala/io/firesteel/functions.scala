package io.firesteel

import org.apache.spark.sql.{Column, SparkSession, functions => F}

import io.firesteel.internal.arrays._
import io.firesteel.internal.editing._
import io.firesteel.internal.expressions.Portable
import io.firesteel.internal.rules.ExpandStruct
import io.firesteel.internal.genotypes._
import io.firesteel.internal.normalize.NormalizeVariant
import io.firesteel.internal.structs._

/** Column functions. docs/functions.md describes each. */
object functions {

  /** The fields of `struct`, as columns: in `select`, `agg`, `struct` or `withColumn`.
    *
    * Without [[FiresteelExtensions]], it stands only in `select`, unless it is a named column.
    */
  def expand_struct(struct: Column): Column =
    if (hasExtension) ExpandStruct(struct)
    else if (struct.toString.matches("""\w+(\.\w+)*""")) star(struct.toString)
    else F.inline(F.array(struct))

  def expand_struct(columnName: String): Column =
    if (hasExtension) expand_struct(F.col(columnName)) else star(columnName)

  /** `array` as doubles, with the mean of the other elements in place of null, NaN and
    * `missingValue`. With no others, they become `missingValue`.
    */
  def mean_substitute(array: Column, missingValue: Column): Column =
    MeanSubstitute(array, missingValue).as("mean_substitute")

  def mean_substitute(array: Column, missingValue: Double): Column =
    mean_substitute(array, F.lit(missingValue))

  def mean_substitute(array: Column): Column = mean_substitute(array, -1.0)

  def pack_genotypes(genotypes: Column): Column = PackGenotypes(genotypes)

  def unpack_genotypes(genotypes: Column): Column = UnpackGenotypes(genotypes)

  def mask_genotypes(genotypes: Column, condition: String): Column =
    MaskGenotypes(genotypes, Portable.text(condition))

  def filter_genotypes(genotypes: Column, condition: String): Column =
    FilterGenotypes(genotypes, Portable.text(condition))

  def select_samples(genotypes: Column, ids: Seq[String]): Column =
    SelectSamples(genotypes, Portable.texts(ids))

  /** `ids` is a constant array. */
  def select_samples(genotypes: Column, ids: Column): Column = SelectSamples(genotypes, ids)

  def drop_samples(genotypes: Column, ids: Seq[String]): Column =
    DropSamples(genotypes, Portable.texts(ids))

  /** `ids` is a constant array. */
  def drop_samples(genotypes: Column, ids: Column): Column = DropSamples(genotypes, ids)

  def genotype_states(genotypes: Column): Column = GenotypeStates(genotypes)

  def call_summary_stats(genotypes: Column): Column = CallSummaryStats(genotypes)

  def hardy_weinberg(genotypes: Column): Column = HardyWeinberg(genotypes)

  def dp_summary_stats(genotypes: Column): Column = DpSummaryStats(genotypes)

  def gq_summary_stats(genotypes: Column): Column = GqSummaryStats(genotypes)

  def sample_dp_summary_stats(genotypes: Column): Column = SampleDpSummaryStats(genotypes)

  def sample_gq_summary_stats(genotypes: Column): Column = SampleGqSummaryStats(genotypes)

  def array_summary_stats(arr: Column): Column = ArraySummaryStats(arr)

  def sample_call_summary_stats(
      genotypes: Column,
      refAllele: Column,
      alternateAlleles: Column
  ): Column =
    SampleCallSummaryStats(genotypes, refAllele, alternateAlleles)

  def hard_calls(probabilities: Column, numAlts: Column, phased: Column): Column =
    HardCalls(probabilities, numAlts, phased)

  def hard_calls(
      probabilities: Column,
      numAlts: Column,
      phased: Column,
      threshold: Double
  ): Column =
    HardCalls(probabilities, numAlts, phased, F.lit(threshold))

  def array_quantile(arr: Column, quantile: Double): Column = ArrayQuantile(arr, F.lit(quantile))

  def array_quantile(arr: Column, quantile: Double, is_sorted: Column): Column =
    ArrayQuantile(arr, F.lit(quantile), is_sorted)

  def normalize_variant(
      contigName: Column,
      start: Column,
      end: Column,
      refAllele: Column,
      altAlleles: Column,
      refGenomePathString: String
  ): Column =
    NormalizeVariant(
      contigName,
      start,
      end,
      refAllele,
      altAlleles,
      Portable.text(refGenomePathString)
    )

  def add_struct_fields(struct: Column, fields: Column*): Column = AddStructFields(
    struct +: fields: _*
  )

  def subset_struct(struct: Column, fields: String*): Column =
    SubsetStruct(struct +: fields.map(F.lit(_)): _*)

  def assert_true_or_error(condition: Column, errMsg: String): Column =
    AssertTrueOrError(condition, F.lit(errMsg))

  private def hasExtension: Boolean =
    SparkSession.active.catalog.functionExists(ExpandStruct.prefixedName)

  private def star(columnName: String): Column = F.col(s"$columnName.*")
}
