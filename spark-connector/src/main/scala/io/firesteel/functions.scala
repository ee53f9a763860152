package io.firesteel

import org.apache.spark.sql.{Column, SparkSession, functions => F}

import io.firesteel.arrays.MeanSubstitute
import io.firesteel.extension.ExpandStruct

/** Column functions. docs/functions.md describes each. */
object functions {

  /** The fields of `struct`, as columns: in `select`, `agg`, `struct` or `withColumn`.
    *
    * Without [[FiresteelExtensions]], only a named column expands, and not in `withColumn`.
    */
  def expand_struct(struct: Column): Column =
    if (hasExtension) ExpandStruct(struct)
    else if (struct.toString.matches("""\w+(\.\w+)*""")) star(struct.toString)
    else throw needsExtension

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

  private def hasExtension: Boolean = SparkSession.active.catalog.functionExists(ExpandStruct.prefixedName)

  private def star(columnName: String): Column = F.col(s"$columnName.*")

  private def needsExtension = new IllegalStateException(
    "expand_struct of anything but a named column needs a session started with " +
      s"spark.sql.extensions=${classOf[FiresteelExtensions].getName}; " +
      "in this one, name the struct and expand it in select."
  )
}
