package io.firesteel.frames

import org.apache.spark.sql.{Column, DataFrame, functions => F}

/** Top-level columns by name: in any letter case, as Spark finds them, and with any characters. */
private[firesteel] object Columns {
  def quote(name: String): String = "`" + name.replace("`", "``") + "`"

  def named(name: String): Column = F.col(quote(name))

  def has(df: DataFrame, name: String): Boolean = df.columns.exists(_.equalsIgnoreCase(name))
}
