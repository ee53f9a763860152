package io.firesteel

import org.apache.spark.sql.{Column, SparkSession, functions => F}

import io.firesteel.extension.ExpandStruct

/** Column functions. python/firesteel/functions.py builds the same expressions. */
object functions {

  /** The fields of `struct`, as columns: in `select`, `agg`, `struct` or `withColumn`.
    *
    * Without [[FiresteelExtensions]], only a named column expands, and not in `withColumn`.
    */
  def expand_struct(struct: Column): Column =
    if (hasExtension) F.call_function(ExpandStruct.Name, struct)
    else if (struct.toString.matches("""\w+(\.\w+)*""")) star(struct.toString)
    else throw needsExtension("of anything but a named column")

  def expand_struct(columnName: String): Column =
    if (hasExtension) expand_struct(F.col(columnName)) else star(columnName)

  /** `array` as doubles, with the mean of the other elements in place of null, NaN and
    * `missingValue`. With no others, they become `missingValue`.
    */
  def mean_substitute(array: Column, missingValue: Column): Column = {
    // As a lambda's variable, each argument is evaluated once, and not again for each element.
    val arguments =
      F.struct(array.cast("array<double>").as("xs"), missingValue.cast("double").as("na"))
    F.transform(F.array(arguments), (bound: Column) => substitute(bound("xs"), bound("na")))
      .getItem(0)
      .as("mean_substitute")
  }

  def mean_substitute(array: Column, missingValue: Double): Column =
    mean_substitute(array, F.lit(missingValue))

  def mean_substitute(array: Column): Column = mean_substitute(array, -1.0)

  private def substitute(values: Column, missingValue: Column): Column = {
    def isMissing(value: Column) = value.isNull || value.isNaN || value <=> missingValue
    def totals(sum: Column, count: Column) = F.struct(sum.as("sum"), count.as("count"))
    F.aggregate(
      values,
      totals(F.lit(0.0), F.lit(0)),
      (soFar, value) =>
        F.when(isMissing(value), soFar).otherwise(totals(soFar("sum") + value, soFar("count") + 1)),
      all => {
        val mean = F.when(all("count") > 0, all("sum") / all("count")).otherwise(missingValue)
        F.transform(values, (value: Column) => F.when(isMissing(value), mean).otherwise(value))
      }
    )
  }

  private def hasExtension: Boolean = SparkSession.active.catalog.functionExists(ExpandStruct.Name)

  private def star(columnName: String): Column = new Column(s"$columnName.*") {
    // Spark 3.5's withColumn names its column here.
    override def name(alias: String): Column = throw needsExtension("in withColumn")
  }

  private def needsExtension(form: String) = new IllegalStateException(
    s"expand_struct $form needs a session started with " +
      s"spark.sql.extensions=${classOf[FiresteelExtensions].getName}; " +
      "in this one, name the struct and expand it in select."
  )
}
