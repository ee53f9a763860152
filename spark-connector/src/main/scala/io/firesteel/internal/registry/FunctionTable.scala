package io.firesteel.internal.registry

import org.apache.spark.sql.SparkSession

import io.firesteel.internal.arrays._
import io.firesteel.internal.editing._
import io.firesteel.internal.expressions.{Definition, Portable}
import io.firesteel.internal.genotypes._
import io.firesteel.internal.normalize.NormalizeVariant
import io.firesteel.internal.split.CutToAlt
import io.firesteel.internal.structs._

/** Every SQL function. A new one is a [[Definition]] and a line here. */
private[firesteel] object FunctionTable {
  val all: Seq[Definition] = Seq(
    PackGenotypes,
    UnpackGenotypes,
    MaskGenotypes,
    FilterGenotypes,
    SelectSamples,
    DropSamples,
    GenotypeStates,
    HardCalls,
    CallSummaryStats,
    HardyWeinberg,
    DpSummaryStats,
    GqSummaryStats,
    SampleCallSummaryStats,
    SampleDpSummaryStats,
    SampleGqSummaryStats,
    AllSampleStats,
    ArraySummaryStats,
    ArrayQuantile,
    MeanSubstitute,
    AddStructFields,
    SubsetStruct,
    AssertTrueOrError,
    NormalizeVariant,
    CutToAlt,
    CountAlleles,
    ContigOrder,
    SampleIds,
    MergeRows,
    TransformView
  )

  val portable: Seq[Portable] = all.collect { case function: Portable => function }

  def register(spark: SparkSession): Unit = if (Portable.canLower) all.foreach(_.addTo(spark))
}
