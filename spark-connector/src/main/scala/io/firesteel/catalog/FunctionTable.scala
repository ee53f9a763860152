package io.firesteel.catalog

import org.apache.spark.sql.SparkSession

import io.firesteel.arrays.MeanSubstitute
import io.firesteel.normalize.NormalizeVariant
import io.firesteel.split.CutToAlt

/** Every SQL function. A new one is a [[Definition]] and a line here. */
private[firesteel] object FunctionTable {
  val all: Seq[Definition] = Seq(
    MeanSubstitute,
    NormalizeVariant,
    CutToAlt,
    TransformView
  )

  def register(spark: SparkSession): Unit = all.foreach(_.addTo(spark))
}
