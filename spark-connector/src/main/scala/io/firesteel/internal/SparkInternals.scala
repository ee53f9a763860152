package io.firesteel.internal

import org.apache.hadoop.conf.Configuration
import org.apache.spark.TaskContext
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.{AnalysisException, DataFrame, SparkSession}
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.analysis.NoSuchFunctionException
import org.apache.spark.sql.catalyst.expressions.{
  BoundReference,
  Cast,
  Expression,
  UnsafeProjection,
  UnsafeRow
}
import org.apache.spark.sql.catalyst.trees.CurrentOrigin
import org.apache.spark.sql.catalyst.util.CaseInsensitiveMap
import org.apache.spark.sql.connector.catalog.Identifier
import org.apache.spark.sql.types.StructType

/** What Firesteel needs of Spark beyond its public API, each behind the [[Guard]]. */
private[firesteel] object SparkInternals {
  private val WriteAndRead = "Write the rows with bigvcf or as Parquet, and read them back."

  def hadoopConfiguration(spark: SparkSession, options: Map[String, String]): Configuration =
    Guard.optional("the session's own Hadoop settings") {
      spark.sessionState.newHadoopConfWithOptions(options)
    } {
      val hadoop = new Configuration(spark.sparkContext.hadoopConfiguration)
      for ((name, value) <- spark.conf.getAll ++ options if value != null) hadoop.set(name, value)
      hadoop
    }

  /** Hadoop's settings can differ by case, and Spark hands a V1 source its options in lower case.
    */
  def withOriginalCase(options: Map[String, String]): Map[String, String] =
    Guard.optional("the letter case of a table's options") {
      options match {
        case wrapped: CaseInsensitiveMap[String @unchecked] => wrapped.originalMap
        case plain => plain
      }
    }(options)

  /** The path of the ``format.`path` `` that is being analysed. Spark gives it only to its own
    * sources, but the node in hand knows its place in the query's text.
    */
  def pathInQuery(format: String): Option[String] =
    Guard.optional(s"$format.`path` in SQL")(pathAtOrigin(format))(None)

  private def pathAtOrigin(format: String): Option[String] = {
    val origin = CurrentOrigin.get
    val direct = s"(?is)`?$format`?\\s*\\.\\s*`((?:[^`]|``)++)`.*".r
    for {
      query <- origin.sqlText
      start <- origin.startIndex
      // The parser counts code points.
      if start < query.codePointCount(0, query.length)
      found <- direct.unapplySeq(query.substring(query.offsetByCodePoints(0, start)))
    } yield found.head.replace("``", "`")
  }

  /** Whether this thread is running `CREATE TEMPORARY VIEW ... USING`. */
  def isCreatingView: Boolean = isRunning("CreateTempViewUsing")

  /** Whether it is running `CREATE TABLE ... USING`, with no query. */
  def isDefiningTable: Boolean = isRunning("CreateTableExec")

  def isCreatingTable: Boolean = isRunning("CreateDataSourceTableAsSelectCommand")

  /** The stack tells this with no call into Spark. */
  private def isRunning(command: String): Boolean =
    Thread.currentThread.getStackTrace.exists(_.getClassName.endsWith(s".$command"))

  def rowsOf(df: DataFrame): RDD[InternalRow] =
    Guard.feature("hand rows to a command or look through them for a header", WriteAndRead) {
      df.queryExecution.toRdd
    }

  /** The columns of each table that a query reads, with their metadata. */
  def schemasRead(df: DataFrame): Seq[StructType] =
    Guard.optional("the people of every batch of a union")(
      df.queryExecution.analyzed.collectLeaves().map(_.schema).distinct
    )(Nil)

  /** Adds to the task's "peak execution memory". Its setter is private to Spark. */
  def reportPeakMemory(bytes: Long): Unit = Guard.optional("reports of a writer's memory") {
    Option(TaskContext.get()).foreach { task =>
      val metrics = task.taskMetrics()
      val more = Long.box((bytes - metrics.peakExecutionMemory).max(0))
      metrics.getClass.getMethod("incPeakExecutionMemory", classOf[Long]).invoke(metrics, more)
    }
  }(())

  /** Turns any row into the bytes that the core reads. */
  def packer(schema: StructType): InternalRow => UnsafeRow =
    Guard.feature("write these rows", "Repartition them first.")(projection(schema))

  def optionalPacker(schema: StructType): Option[InternalRow => UnsafeRow] =
    Guard.optional("generated code for a function's arguments")(Option(projection(schema)))(None)

  private def projection(schema: StructType): InternalRow => UnsafeRow = {
    val generated = UnsafeProjection.create(schema)
    generated.apply(_)
  }

  def recast(from: StructType, to: StructType, timeZone: String): InternalRow => InternalRow =
    Guard.feature("spell dates and times for a command", "Cast those columns to strings first.") {
      val columns: Seq[Expression] = from.indices.map { at =>
        Cast(BoundReference(at, from(at).dataType, true), to(at).dataType, Some(timeZone))
      }
      UnsafeProjection.create(columns)
    }

  def pathExists(path: String): Exception =
    Guard.optional[Exception]("Spark's own error for a path that exists") {
      new AnalysisException("PATH_ALREADY_EXISTS", Map("outputPath" -> path))
    }(new IllegalArgumentException(s"$path already exists: set the mode to overwrite"))

  def noSuchFunction(id: Identifier): Exception = new NoSuchFunctionException(id)

  /** What `input_file_name()` and its companions read. */
  object InputFileName {
    private val What = "input_file_name(); use _metadata.file_path"
    private lazy val holder = Class.forName("org.apache.spark.rdd.InputFileBlockHolder")
    private lazy val setter = holder.getMethod("set", classOf[String], classOf[Long], classOf[Long])

    def set(uri: String, start: Long, length: Long): Unit = Guard.optional(What) {
      val _ = setter.invoke(null, uri, Long.box(start), Long.box(length))
    }(())

    def unset(): Unit = Guard.optional(What) { val _ = holder.getMethod("unset").invoke(null) }(())
  }
}
