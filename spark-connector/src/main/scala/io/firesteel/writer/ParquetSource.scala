package io.firesteel.writer

import java.util.Locale

import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.mapreduce.Job
import org.apache.hadoop.mapreduce.lib.output.FileOutputFormat
import org.apache.spark.SPARK_VERSION
import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.execution.datasources.OutputWriterFactory
import org.apache.spark.sql.execution.datasources.parquet.ParquetFileFormat
import org.apache.spark.sql.types.{DataType, StructType}

import io.firesteel.bridge.{SparkLine, WriteRequest}

/** `firesteel-parquet`: Spark's Parquet source, with the native writer. */
private[firesteel] final class ParquetSource extends ParquetFileFormat {
  override def shortName(): String = "firesteel-parquet"

  /** Spark asks this before it deletes anything. */
  override def supportDataType(kind: DataType): Boolean = super.supportDataType(kind) && {
    SparkLine.check()
    ParquetSource.canWrite(kind)
  }

  override def prepareWrite(
      spark: SparkSession,
      job: Job,
      options: Map[String, String],
      schema: StructType
  ): OutputWriterFactory = {
    SparkLine.check()
    ParquetSource.writers(spark, job, options, schema)
  }
}

/** Apart from the class for the same reason as `GenomicsSource`'s companion. */
private object ParquetSource {
  private def canWrite(kind: DataType): Boolean = {
    val request = WriteRequest("parquet", Map.empty, new StructType().add("value", kind), "")
    try request.plan(new Configuration(false)).request.columns.nonEmpty
    catch { case _: IllegalArgumentException => false }
  }

  private def writers(
      spark: SparkSession,
      job: Job,
      options: Map[String, String],
      schema: StructType
  ): OutputWriterFactory = {
    val hadoop = job.getConfiguration
    val named = options.map { case (name, value) => name.toLowerCase(Locale.ROOT) -> value }
    // A session that encrypts its Parquet must not be given plain files.
    val asked = named.keySet ++ Set("parquet.crypto.factory.class").filter(hadoop.get(_) != null)
    (asked -- Set("parquet.block.size", "parquet.compression"))
      .find(_.startsWith("parquet."))
      .foreach(name => throw new IllegalArgumentException(s"firesteel-parquet does not have $name"))
    val compression = named
      .get("compression")
      .orElse(named.get("parquet.compression"))
      .getOrElse(spark.conf.get("spark.sql.parquet.compression.codec"))
    val groupBytes =
      named.get("parquet.block.size").orElse(Option(hadoop.get("parquet.block.size")))
    val request = WriteRequest(
      "parquet",
      Map("compression" -> compression) ++ groupBytes.map("parquet.block.size" -> _),
      schema,
      String.valueOf(FileOutputFormat.getOutputPath(job)),
      // Spark takes the field metadata from one, and the calendar from the other.
      footer = Map(
        "org.apache.spark.sql.parquet.row.metadata" -> schema.json,
        "org.apache.spark.version" -> SPARK_VERSION
      )
    )
    new PartWriters(request.plan(hadoop))
  }
}
