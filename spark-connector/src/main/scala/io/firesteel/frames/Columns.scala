package io.firesteel.frames

import org.apache.spark.sql.{Column, DataFrame, functions => F}
import org.apache.spark.sql.types.{StructField, StructType}

/** Top-level columns by name: in any letter case, as Spark finds them, and with any characters. */
private[firesteel] object Columns {
  def quote(name: String): String = "`" + name.replace("`", "``") + "`"

  def named(name: String): Column = F.col(quote(name))

  def has(df: DataFrame, name: String): Boolean = df.columns.exists(_.equalsIgnoreCase(name))

  def isBronze(df: DataFrame): Boolean = has(df, "contig") && !has(df, "contigName")

  /** The frame's fields, with those of `wanted` that it lacks put before `genotypes`. */
  def fieldsWith(df: DataFrame, wanted: Seq[StructField]): StructType = {
    val (before, after) = df.schema.span(!_.name.equalsIgnoreCase("genotypes"))
    StructType(before ++ wanted.filterNot(field => has(df, field.name)) ++ after)
  }

  def require(df: DataFrame, user: String, names: Seq[String]): Unit = {
    val missing = names.filterNot(has(df, _))
    if (missing.nonEmpty) {
      throw new IllegalArgumentException(
        s"$user needs the columns ${names.mkString(", ")}; this DataFrame lacks " +
          s"${missing.mkString(", ")}."
      )
    }
  }
}
