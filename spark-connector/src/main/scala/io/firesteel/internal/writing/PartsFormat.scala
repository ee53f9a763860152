package io.firesteel.internal.writing

import java.util.UUID
import java.util.concurrent.ConcurrentHashMap

import org.apache.hadoop.fs.{FileStatus, Path}
import org.apache.hadoop.mapreduce.Job
import org.apache.spark.sql.{DataFrameWriter, Row, SparkSession}
import org.apache.spark.sql.execution.datasources.OutputWriterFactory
import org.apache.spark.sql.types.StructType

import io.firesteel.bridge.HeapGuard
import io.firesteel.internal.{Guard, SparkFileFormat}

/** Has Spark's own file writer carry out a plan, so that folders and retries are Spark's. */
private[firesteel] final class PartsFormat extends SparkFileFormat {

  override def inferSchema(
      spark: SparkSession,
      options: Map[String, String],
      files: Seq[FileStatus]
  ): Option[StructType] = None

  override def prepareWrite(
      spark: SparkSession,
      job: Job,
      options: Map[String, String],
      schema: StructType
  ): OutputWriterFactory = {
    HeapGuard.expectCopies(spark)
    PartsFormat.plans.get(options(PartsFormat.PlanOption))(job, schema)
  }

  override def toString: String = "Firesteel"
}

private[firesteel] object PartsFormat {

  /** Made from the job, and the columns that its files get. */
  type Writers = (Job, StructType) => PartWriters

  private val PlanOption = "firesteel.plan"

  /** Spark passes a format only text, which it also shows in every plan. A header can be large. */
  private val plans = new ConcurrentHashMap[String, Writers]

  def save(writer: DataFrameWriter[Row], parts: Writers, folder: Path): Unit = {
    val key = UUID.randomUUID.toString
    val _ = plans.put(key, parts)
    try
      Guard.feature("write files", "Write the rows as Spark's own Parquet.") {
        writer.format(classOf[PartsFormat].getName).option(PlanOption, key).save(folder.toString)
      }
    finally { val _ = plans.remove(key) }
  }
}
