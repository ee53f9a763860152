package io.firesteel.catalog

import org.apache.spark.sql.SparkSession

import io.firesteel.arrays._
import io.firesteel.genotypes._
import io.firesteel.normalize.NormalizeVariant
import io.firesteel.split.CutToAlt
import io.firesteel.structs._

/** Every SQL function. A new one is a [[Definition]] and a line here. */
private[firesteel] object FunctionTable {
  val all: Seq[Definition] = Seq(
    GenotypeStates,
    HardCalls,
    CallSummaryStats,
    HardyWeinberg,
    DpSummaryStats,
    GqSummaryStats,
    SampleCallSummaryStats,
    SampleDpSummaryStats,
    SampleGqSummaryStats,
    ArraySummaryStats,
    ArrayQuantile,
    MeanSubstitute,
    AddStructFields,
    SubsetStruct,
    AssertTrueOrError,
    NormalizeVariant,
    CutToAlt,
    TransformView
  )

  def register(spark: SparkSession): Unit = all.foreach(_.addTo(spark))
}
