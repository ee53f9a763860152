package io.firesteel.connector

import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.types.StructType
import org.slf4j.LoggerFactory

import io.firesteel.bridge.{Json, Request}
import io.firesteel.files.{FileAccess, FileSplit, InputFile, Parallel, SplitPlanner}
import io.firesteel.internal.SparkInternals

/** Has the core look at every file's header, or at every record, and make a schema of what it saw.
  */
private[connector] object SchemaSurvey {

  // Below these, the driver is done before a job would have started.
  private val MostFilesOnDriver = 32
  private val MostTextOnDriver = 16 << 20

  private val MostHeadersInATask = 256

  def run(
      spark: SparkSession,
      request: Request,
      survey: Option[String],
      files: Seq[InputFile],
      planner: SplitPlanner,
      access: FileAccess
  ): StructType = {
    val settings = SparkInternals.splitSettings(spark)
    val isFew = files.length <= MostFilesOnDriver
    val (tasks, isSmall) = survey match {
      case None => (Nil, true)
      case Some("headers") =>
        // A range that is empty, and not the first, has the core read no more than the header.
        val headers = files.map(file => FileSplit(file, file.size, file.size))
        (
          headers
            .grouped((files.length / settings.leastTasks).max(1).min(MostHeadersInATask))
            .toVector,
          isFew
        )
      case Some(_) =>
        val whole = files.map(_.whole)
        (
          planner.tasks(whole, settings),
          isFew && whole.map(planner.textBytes).sum <= MostTextOnDriver
        )
    }
    val surveys =
      if (isSmall) Parallel.map(tasks.flatten)(split => surveyOf(request, access)(Seq(split)))
      else
        spark.sparkContext
          .parallelize(tasks, tasks.length)
          .map(surveyOf(request, access))
          .collect()
          .toSeq
    val (schema, warnings) = request.inferred(surveys.map(bytes => Json.parse(bytes)))
    warnings.foreach(warning => LoggerFactory.getLogger(getClass).warn(warning))
    schema
  }

  private def surveyOf(request: Request, access: FileAccess): Seq[FileSplit] => Array[Byte] =
    splits =>
      Json.bytes(
        request.merge(
          splits.flatMap(split => access.unlessIgnored(request.survey(split, access.hadoop)))
        )
      )
}
