package io.firesteel.connector

import org.apache.spark.sql.SparkSession
import org.slf4j.LoggerFactory

import io.firesteel.bridge.{Inferred, Request}
import io.firesteel.files.{FileAccess, FileSplit, InputFile, Locality, Parallel, SplitPlanner}
import io.firesteel.internal.{SparkInternals, TaskRDD}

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
  ): Inferred = {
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
    val surveyOf = (split: FileSplit) => access.unlessIgnored(request.survey(split, access.hadoop))
    val surveys =
      if (isSmall) Parallel.map(tasks.flatten)(surveyOf).flatten
      else {
        val placed = tasks.zip(Locality.hosts(tasks, access.hadoop))
        val work = (splits: Seq[FileSplit]) => Iterator(request.merge(splits.flatMap(surveyOf(_))))
        new TaskRDD(spark.sparkContext, placed)(work).collect().toSeq
      }
    val inferred = request.inferred(surveys)
    inferred.warnings.foreach(warning => LoggerFactory.getLogger(getClass).warn(warning))
    inferred
  }
}
