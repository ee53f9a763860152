package io.firesteel.files

import java.io.FileNotFoundException
import java.util.Locale

import org.apache.hadoop.conf.Configuration
import org.apache.spark.sql.SparkSession
import org.slf4j.LoggerFactory

import io.firesteel.bridge.{CorruptFileException, Json}
import io.firesteel.internal.SparkInternals

/** The options that the shim acts on. The core checks the rest. */
private[firesteel] final class ReadOptions(val all: Map[String, String]) {
  private val byLowerCase = all.map { case (name, value) => name.toLowerCase(Locale.ROOT) -> value }

  val paths: Seq[String] =
    text("paths").toSeq.flatMap(list => Json.strings(Json.parse(list))) ++ text("path")
  val basePath: Option[String] = text("basePath")
  val nameFilter: Option[String] = text("pathGlobFilter")
  val recursive: Option[Boolean] = flag("recursiveFileLookup")
  val useArrow: Option[Boolean] = flag("useArrow")
  val maxFilesPerTrigger: Option[Int] = text("maxFilesPerTrigger").map { given =>
    scala.util
      .Try(given.trim.toInt)
      .toOption
      .filter(_ > 0)
      .getOrElse(refuse("maxFilesPerTrigger", "a whole number from 1"))
  }

  ReadOptions.Unsupported.find(text(_).isDefined).foreach { name =>
    throw new IllegalArgumentException(
      s"Firesteel does not have the option $name of Spark's own file sources"
    )
  }

  /** With the options of one query on a table. As for CSV, they may add and not change. */
  def including(query: ReadOptions): ReadOptions = {
    val added = query.all.filter { case (name, value) =>
      val isPath = Seq("path", "paths").exists(_.equalsIgnoreCase(name))
      if (!isPath && text(name).exists(_ != value))
        throw new IllegalArgumentException(s"the table has another value for the option $name")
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

  def access(spark: SparkSession): FileAccess = {
    val ignores = (name: String) =>
      flag(name).getOrElse(spark.conf.get(s"spark.sql.files.$name").toBoolean)
    val settings = Map.newBuilder[String, String]
    SparkInternals
      .hadoopConfiguration(spark, all)
      .forEach(entry => settings += entry.getKey -> entry.getValue)
    new FileAccess(settings.result(), ignores("ignoreMissingFiles"), ignores("ignoreCorruptFiles"))
  }

  def text(name: String): Option[String] =
    byLowerCase.get(name.toLowerCase(Locale.ROOT)).filter(_ != null)

  def flag(name: String): Option[Boolean] =
    text(name).map(_.trim.toLowerCase(Locale.ROOT)).map {
      case "true" => true
      case "false" => false
      case _ => refuse(name, "one of true, false")
    }

  private def refuse(name: String, allowed: String): Nothing =
    throw new IllegalArgumentException(
      s"the option $name cannot be '${text(name).mkString}': it takes $allowed"
    )
}

private[firesteel] object ReadOptions {

  /** Ignoring these would read other files than the user meant. */
  private val Unsupported =
    Seq(
      "modifiedBefore",
      "modifiedAfter",
      "maxBytesPerTrigger",
      "latestFirst",
      "cleanSource",
      "maxFileAge",
      "fileNameOnly"
    )

  def apply(options: java.util.Map[String, String]): ReadOptions = {
    val all = Map.newBuilder[String, String]
    options.forEach((name, value) => all += name -> value)
    new ReadOptions(all.result())
  }
}

/** How a read reaches its files, on the driver or in a task. */
private[firesteel] final class FileAccess(
    settings: Map[String, String],
    ignoreMissing: Boolean,
    ignoreCorrupt: Boolean
) extends Serializable {

  // A map travels much faster than a `Configuration`, which compresses each entry as it is written.
  @transient lazy val hadoop: Configuration = {
    val configuration = new Configuration(false)
    settings.foreach { case (name, value) => configuration.set(name, value) }
    configuration
  }

  /** `None`, after a warning, if `read` fails in a way that the options say to ignore. */
  def unlessIgnored[T](read: => T): Option[T] =
    try Some(read)
    catch {
      case error: FileNotFoundException if ignoreMissing => skipped(error)
      case error: CorruptFileException if ignoreCorrupt => skipped(error)
    }

  private def skipped(error: Exception): Option[Nothing] = {
    LoggerFactory.getLogger(getClass).warn(s"Skipping the rest of ${error.getMessage}")
    None
  }
}
