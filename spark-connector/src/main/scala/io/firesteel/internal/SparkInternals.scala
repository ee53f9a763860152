package io.firesteel.internal

import org.apache.hadoop.conf.Configuration
import org.apache.spark.{SPARK_VERSION, TaskContext}
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.{DataFrame, SparkSession}
import org.apache.spark.sql.catalyst.{CatalystTypeConverters, InternalRow}
import org.apache.spark.sql.catalyst.catalog.ExternalCatalogUtils
import org.apache.spark.sql.catalyst.expressions.{
  BoundReference,
  Cast,
  EvalMode,
  Expression,
  Literal,
  UnsafeProjection
}
import org.apache.spark.sql.catalyst.trees.CurrentOrigin
import org.apache.spark.sql.catalyst.util.CaseInsensitiveMap
import org.apache.spark.sql.execution.SQLExecution
import org.apache.spark.sql.execution.datasources.LogicalRelation
import org.apache.spark.sql.execution.datasources.v2.DataSourceV2Relation
import org.apache.spark.sql.types.{DataType, StructType}

/** What Firesteel needs of Spark beyond its connector API and its row classes. */
private[firesteel] object SparkInternals {

  final case class SplitSettings(
      maxBytes: Long,
      openCost: Long,
      leastTasks: Int,
      mostTasks: Option[Int]
  )

  def splitSettings(spark: SparkSession): SplitSettings = {
    val settings = spark.sessionState.conf
    val parallelism =
      spark.conf.getOption("spark.sql.leafNodeDefaultParallelism").flatMap(Option(_)).map(_.toInt)
    val leastTasks = settings.filesMinPartitionNum
      .orElse(parallelism)
      .getOrElse(spark.sparkContext.defaultParallelism)
    SplitSettings(
      settings.filesMaxPartitionBytes.max(1),
      settings.filesOpenCostInBytes,
      leastTasks,
      settings.filesMaxPartitionNum
    )
  }

  def ignoresLocality(spark: SparkSession): Boolean =
    spark.conf.get("spark.sql.sources.ignoreDataLocality", "false").toBoolean

  def hasMetadataInStreams: Boolean = !SPARK_VERSION.startsWith("3.")

  def hadoopConfiguration(spark: SparkSession, options: Map[String, String]): Configuration =
    spark.sessionState.newHadoopConfWithOptions(options)

  def withOriginalCase(options: Map[String, String]): Map[String, String] = options match {
    case wrapped: CaseInsensitiveMap[String @unchecked] => wrapped.originalMap
    case plain => plain
  }

  /** The path of the ``format.`path` `` that is being analysed. Spark gives it only to its own
    * sources, but the node in hand knows its place in the query's text.
    */
  def pathInQuery(format: String): Option[String] = {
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
  def isCreatingView(spark: SparkSession): Boolean = isRunning(spark, "CreateTempViewUsing")

  def isCreatingTable(spark: SparkSession): Boolean =
    isRunning(spark, "CreateDataSourceTableAsSelectCommand")

  private def isRunning(spark: SparkSession, command: String): Boolean =
    Option(spark.sparkContext.getLocalProperty("spark.sql.execution.id"))
      .flatMap(id => Option(SQLExecution.getQueryExecution(id.toLong)))
      .exists(_.logical.nodeName == command)

  def rowsOf(df: DataFrame): RDD[InternalRow] = df.queryExecution.toRdd

  /** The V2 tables and the V1 relations that a query reads, those of its subqueries too. */
  def tablesRead(df: DataFrame): Seq[AnyRef] = df.queryExecution.analyzed.collectWithSubqueries {
    case relation: DataSourceV2Relation => relation.table
    case relation: LogicalRelation => relation.relation
  }

  /** Adds to the task's "peak execution memory". Its setter is private to Spark. */
  def reportPeakMemory(bytes: Long): Unit = Option(TaskContext.get()).foreach { task =>
    val metrics = task.taskMetrics()
    val more = Long.box((bytes - metrics.peakExecutionMemory).max(0))
    metrics.getClass.getMethod("incPeakExecutionMemory", classOf[Long]).invoke(metrics, more)
  }

  def unescapeFolderName(name: String): String = ExternalCatalogUtils.unescapePathName(name)

  /** The value as a row holds it, or null if the text is not of that type. */
  def cast(text: String, to: DataType, timeZone: String): Any =
    Cast(Literal(text), to, Some(timeZone), EvalMode.TRY).eval(InternalRow.empty)

  /** A filter's value as a row holds it. */
  def toRowValue(value: Any): Any = CatalystTypeConverters.convertToCatalyst(value)

  def reorder(from: StructType, to: StructType): InternalRow => InternalRow = {
    val columns: Seq[Expression] =
      to.map(field => BoundReference(from.fieldIndex(field.name), field.dataType, true))
    UnsafeProjection.create(columns)
  }

  def recast(from: StructType, to: StructType, timeZone: String): InternalRow => InternalRow = {
    val columns: Seq[Expression] = from.indices.map { at =>
      Cast(BoundReference(at, from(at).dataType, true), to(at).dataType, Some(timeZone))
    }
    UnsafeProjection.create(columns)
  }

  /** What `input_file_name()` and its companions read. It is private to Spark. */
  object InputFileName {
    private val holder = Class.forName("org.apache.spark.rdd.InputFileBlockHolder")
    private val setter = holder.getMethod("set", classOf[String], classOf[Long], classOf[Long])
    private val unsetter = holder.getMethod("unset")

    def set(uri: String, start: Long, length: Long): Unit = {
      val _ = setter.invoke(null, uri, Long.box(start), Long.box(length))
    }

    def unset(): Unit = {
      val _ = unsetter.invoke(null)
    }
  }
}
