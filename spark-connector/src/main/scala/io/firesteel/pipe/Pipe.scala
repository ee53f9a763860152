package io.firesteel.pipe

import com.fasterxml.jackson.databind.JsonNode
import org.apache.spark.TaskContext
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.{DataFrame, SparkSession}
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.storage.StorageLevel
import org.slf4j.LoggerFactory

import io.firesteel.bridge.{Json, Request}
import io.firesteel.internal.{RowsRelation, SparkInternals}
import io.firesteel.reader.JoinedRow

/** Runs a command on each partition, now and once, and caches what it writes on the executors. */
private[firesteel] object Pipe {

  /** `plan` is the options, as the core's `pipe.rs` has checked them. */
  def run(df: DataFrame, plan: JsonNode): DataFrame = {
    val text = (name: String) => Option(plan.get(name).textValue)
    val options = (name: String) => Some(plan.get(name)).filterNot(_.isNull).map(Json.texts)
    val (writer, reader, table) = (options("writer"), options("reader"), text("quarantineTable"))
    val feed = writer.fold(Formatters.textIn(text("firstLine")))(Formatters.vcfIn(df, _))
    // A wrong value is refused before any command runs.
    reader.foreach(Request("vcf", _).describe())
    val (spark, rows) = (df.sparkSession, SparkInternals.rowsOf(df))
    val command = Command(Json.strings(plan.get("command")), Json.texts(plan.get("environment")))
    val cached = outputs(rows, command, feed, table.isDefined)
      .setName(cacheName(spark))
      .persist(StorageLevel.DISK_ONLY)
    try {
      // The first job runs the commands. For VCF, the one that reads the headers will do.
      if (table.isDefined || reader.isEmpty) {
        val failed = Output.each(cached)(output => Iterator(output.hasFailed)).collect()
        if (failed.contains(true)) quarantine(df, rows, failed, table.get, text("quarantineFormat"))
      }
      val dropped = if (plan.get("dropsFirstLine").asBoolean) 1 else 0
      reader.fold(Formatters.textOut(spark, cached, dropped)) {
        Formatters.vcfOut(spark, cached, _, writer.map(_ => feed))
      }
    } catch {
      case error: Throwable =>
        val _ = cached.unpersist()
        throw error
    }
  }

  def cleanUp(df: DataFrame): DataFrame = {
    val cached = df.sparkSession.sparkContext.getPersistentRDDs.values
    cached.filter(_.name == cacheName(df.sparkSession)).foreach(_.unpersist(blocking = true))
    df
  }

  /** The sessions of one server share a context, and each frees only its own. */
  private def cacheName(spark: SparkSession): String =
    s"Firesteel pipe ${System.identityHashCode(spark)}"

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
      table: String,
      format: Option[String]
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
    format.fold(writer)(writer.format).saveAsTable(table)
  }
}
