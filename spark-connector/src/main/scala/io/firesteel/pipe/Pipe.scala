package io.firesteel.pipe

import java.util.Locale

import scala.util.Try

import org.apache.spark.TaskContext
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.{DataFrame, SparkSession}
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.storage.StorageLevel
import org.slf4j.LoggerFactory

import io.firesteel.bridge.{Json, Request}
import io.firesteel.frames.Transformer
import io.firesteel.internal.{RowsRelation, SparkInternals}
import io.firesteel.reader.JoinedRow

/** Runs a command on each partition, now and once, and caches what it writes on the executors. */
private[firesteel] object Pipe
    extends Transformer(
      "pipe",
      "cmd",
      "input_formatter",
      "output_formatter",
      "in_vcf_header",
      "in_header",
      "out_ignore_header",
      "quarantine_table",
      "quarantine_flavor"
    ) {
  private val Variable = "env_"
  private val VariableInCamelCase = "env(\\p{Lu}.*)".r

  /** Those of the VCF reader that its errors and warnings advise. */
  private val OfReader = Seq(
    "mode",
    "validationStringency",
    "schemaHints",
    "undeclaredKeys",
    "encoding",
    "maxRecordBytes",
    "maxColumns"
  )
  private val OfWriter = Seq("vcfHeader", "sampleIds")

  override protected def optionNamed(key: String): Option[String] =
    if (key.toLowerCase(Locale.ROOT).startsWith(Variable))
      Some(Variable + key.drop(Variable.length))
    else if (VariableInCamelCase.unapplySeq(key).isDefined) Some(key)
    else super.optionNamed(key).orElse((OfReader ++ OfWriter).find(Transformer.isSame(_, key)))

  override protected def run(df: DataFrame, options: Map[String, String]): DataFrame = {
    val (isVcfIn, isVcfOut) =
      (isVcf(options, "input_formatter"), isVcf(options, "output_formatter"))
    val needs = Seq(
      ("in_vcf_header", isVcfIn, "input_formatter vcf"),
      ("in_header", !isVcfIn, "input_formatter text"),
      ("out_ignore_header", !isVcfOut, "output_formatter text"),
      ("quarantine_flavor", options.contains("quarantine_table"), "quarantine_table")
    ) ++ OfWriter.map((_, isVcfIn, "input_formatter vcf")) ++
      OfReader.map((_, isVcfOut, "output_formatter vcf"))
    needs.foreach { case (key, applies, needed) =>
      require(applies || !options.contains(key), s"$key needs $needed.")
    }
    val dropped = flag(options, "out_ignore_header").count(identity)
    val among = (names: Seq[String]) => options.filter(option => names.contains(option._1))
    val feed =
      if (isVcfIn)
        Formatters.vcfIn(df, among(OfWriter) ++ options.get("in_vcf_header").map("vcfHeader" -> _))
      else Formatters.textIn(df, options.get("in_header"))
    // A wrong value is refused before any command runs.
    val _ = Request("vcf", among(OfReader)).describe()
    val (spark, rows) = (df.sparkSession, SparkInternals.rowsOf(df))
    val mayFail = options.contains("quarantine_table")
    val cached = outputs(rows, command(options), feed, mayFail)
      .setName(cacheName(spark))
      .persist(StorageLevel.DISK_ONLY)
    try {
      // The first job runs the commands. For VCF, the one that reads the headers will do.
      if (mayFail || !isVcfOut) {
        val failed = Output.each(cached)(output => Iterator(output.hasFailed)).collect()
        if (failed.contains(true)) quarantine(df, rows, failed, options)
      }
      if (isVcfOut)
        Formatters.vcfOut(spark, cached, among(OfReader), Some(feed).filter(_ => isVcfIn))
      else Formatters.textOut(spark, cached, dropped)
    } catch {
      case error: Throwable =>
        val _ = cached.unpersist()
        throw error
    }
  }

  /** The sessions of one server share a context, and each frees only its own. */
  private[pipe] def cacheName(spark: SparkSession): String =
    s"Firesteel pipe ${System.identityHashCode(spark)}"

  private def isVcf(options: Map[String, String], name: String): Boolean =
    options.get(name).map(_.toLowerCase(Locale.ROOT)) match {
      case Some("vcf") => true
      case Some("text") => false
      case _ => throw new IllegalArgumentException(s"pipe needs $name, which is text or vcf.")
    }

  private def command(options: Map[String, String]): Command = {
    val words = options.get("cmd").flatMap(text => Try(Json.parse(text)).toOption).filter(_.isArray)
    require(
      words.map(Json.items).exists(items => items.nonEmpty && items.forall(_.isTextual)),
      "pipe needs cmd, as a list or a JSON array of strings."
    )
    // In camel case, a variable also gets the name that Glow gives it: `envAnimal` sets `animal`.
    val inCamelCase = options.toSeq.collect { case (VariableInCamelCase(word), value) =>
      Seq(word.replaceAll("(?<=[a-z])(?=[A-Z])", "_").toLowerCase(Locale.ROOT), word)
        .map(_ -> value)
    }
    val environment = inCamelCase.flatten.toMap ++ options.collect {
      case (key, value) if key.startsWith(Variable) => key.drop(Variable.length) -> value
    }
    Command(words.toSeq.flatMap(Json.strings), environment)
  }

  private def outputs(
      rows: RDD[InternalRow],
      command: Command,
      feed: Formatters.Feed,
      mayFail: Boolean
  ): RDD[Array[Byte]] = rows.mapPartitions { partition =>
    val task = TaskContext.get()
    try
      if (partition.hasNext) Output.of(command.run(task)(feed(partition, _)), task)
      else Output.empty
    catch {
      case error: CommandFailed if mayFail =>
        LoggerFactory.getLogger(classOf[Command]).warn(s"Quarantining: ${error.getMessage}")
        Output.failed
    }
  }

  private def quarantine(
      df: DataFrame,
      rows: RDD[InternalRow],
      failed: Array[Boolean],
      options: Map[String, String]
  ): Unit = {
    val schema = df.schema
    val writer = new RowsRelation(df.sparkSession, schema)({ columns =>
      rows.mapPartitionsWithIndex { (index, partition) =>
        val picked = new JoinedRow(columns, schema.fieldNames, Array.empty)
        (if (failed(index)) partition else Iterator.empty).map[InternalRow] { row =>
          picked.first = row
          picked
        }
      }
    }).toDF.write.mode("append")
    options
      .get("quarantine_flavor")
      .fold(writer)(writer.format)
      .saveAsTable(options("quarantine_table"))
  }
}

private[firesteel] object PipeCleanup extends Transformer("pipe_cleanup") {
  override protected def run(df: DataFrame, options: Map[String, String]): DataFrame = {
    val cached = df.sparkSession.sparkContext.getPersistentRDDs.values
    cached.filter(_.name == Pipe.cacheName(df.sparkSession)).foreach(_.unpersist(blocking = true))
    df
  }
}
