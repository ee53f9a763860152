package io.firesteel.internal

import org.apache.hadoop.conf.Configuration
import org.apache.spark.sql.SparkSession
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
import org.apache.spark.sql.catalyst.util.CaseInsensitiveMap
import org.apache.spark.sql.types.{DataType, StructType}

/** What the readers need of Spark beyond its connector API and its row classes. */
private[firesteel] object SparkInternals {

  final case class SplitSettings(maxBytes: Long, openCost: Long, leastTasks: Int)

  def splitSettings(spark: SparkSession): SplitSettings = {
    val settings = spark.sessionState.conf
    val parallelism =
      spark.conf.getOption("spark.sql.leafNodeDefaultParallelism").flatMap(Option(_)).map(_.toInt)
    val leastTasks = settings.filesMinPartitionNum
      .orElse(parallelism)
      .getOrElse(spark.sparkContext.defaultParallelism)
    SplitSettings(settings.filesMaxPartitionBytes.max(1), settings.filesOpenCostInBytes, leastTasks)
  }

  def hadoopConfiguration(spark: SparkSession, options: Map[String, String]): Configuration =
    spark.sessionState.newHadoopConfWithOptions(options)

  def withOriginalCase(options: Map[String, String]): Map[String, String] = options match {
    case wrapped: CaseInsensitiveMap[String @unchecked] => wrapped.originalMap
    case plain => plain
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
