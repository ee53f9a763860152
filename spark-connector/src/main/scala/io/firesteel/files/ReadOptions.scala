package io.firesteel.files

import java.util.Locale

import scala.util.Try

import org.apache.spark.sql.SparkSession

import io.firesteel.bridge.{Core, Json}
import io.firesteel.internal.SparkInternals

/** A read's or a write's options. The core checks them all. */
private[firesteel] final class ReadOptions(val all: Map[String, String]) {
  private val byLowerCase = all.map { case (name, value) => name.toLowerCase(Locale.ROOT) -> value }

  private val byPlainName = byLowerCase.map { case (name, value) =>
    ReadOptions.plain(name) -> value
  }

  val paths: Seq[String] =
    text("paths").toSeq.flatMap(list => Json.strings(Json.parse(list))) ++ text("path")

  def useArrow: Option[Boolean] = flag("useArrow")

  def maxFilesPerTrigger: Option[Int] = text("maxFilesPerTrigger").map(_.trim.toInt)

  /** With the options of one query on a table. As for CSV, they may add and not change. */
  def including(query: ReadOptions): ReadOptions = {
    val added = query.all.filter { case (name, value) =>
      val isPath = Seq("path", "paths").exists(_.equalsIgnoreCase(name))
      if (!isPath && text(name).exists(_ != value))
        throw new IllegalArgumentException(s"the table has another value for the option $name")
      if (name.equalsIgnoreCase("columns") && text(name).isEmpty)
        throw new IllegalArgumentException("a query on a table takes no option columns: use select")
      !isPath && value != null && text(name).isEmpty
    }
    if (added.isEmpty) this else new ReadOptions(all ++ added)
  }

  /** For the core: no paths, and none of Hadoop's settings, which hold secrets. */
  def forCore: Map[String, String] =
    byLowerCase.filter { case (name, value) => value != null && !name.contains('.') } -- Seq(
      "path",
      "paths"
    )

  /** Has Spark hide any of Hadoop's keys among these, wherever it shows options. */
  def hideSecrets(spark: SparkSession): Unit =
    for {
      pair <- if (all.keys.exists(_.contains('.'))) Core.redactions else Nil
      before = Try(spark.conf.get(pair(0))).toOption.flatMap(Option(_))
      if !before.exists(_.contains(pair(1)))
    } spark.conf.set(pair(0), (pair(1) +: before.toSeq).mkString("|"))

  def access(spark: SparkSession): FileAccess = {
    hideSecrets(spark)
    val ignores = (name: String) =>
      flag(name).getOrElse(spark.conf.get(s"spark.sql.files.$name").toBoolean)
    // Only these are Hadoop's, and another may list half a million samples.
    val hadoop = SparkInternals.hadoopConfiguration(spark, all.filter(_._1.contains('.')))
    new FileAccess(hadoop, ignores("ignoreMissingFiles"), ignores("ignoreCorruptFiles"))
  }

  def text(name: String): Option[String] =
    byPlainName.get(ReadOptions.plain(name)).filter(_ != null)

  def flag(name: String): Option[Boolean] = text(name).map(_.trim.equalsIgnoreCase("true"))
}

private[firesteel] object ReadOptions {
  val none = new ReadOptions(Map.empty)

  /** Names ignore letter case and underscores. */
  def plain(name: String): String = name.toLowerCase(Locale.ROOT).replace("_", "")

  def apply(options: java.util.Map[String, String]): ReadOptions = {
    val all = Map.newBuilder[String, String]
    options.forEach((name, value) => all += name -> value)
    new ReadOptions(all.result())
  }
}
