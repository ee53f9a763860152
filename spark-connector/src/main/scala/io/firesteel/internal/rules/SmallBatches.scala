package io.firesteel.internal.rules

import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan
import org.apache.spark.sql.catalyst.rules.Rule
import org.apache.spark.sql.types.StructType

import io.firesteel.bridge.Fields
import io.firesteel.internal.Guard

/** Spark reads 4,096 rows of Parquet at a time, however wide, and a packed row can be a megabyte.
  * Only a session has that setting, so each such scan is given a session of its own.
  */
private[firesteel] object SmallBatches extends Rule[LogicalPlan] {
  private val Setting = "spark.sql.parquet.columnarReaderBatchSize"
  private val Rows = "32"

  /** For a session that is running. Spark Connect 3.5 loads this class anew for each request. */
  def addTo(spark: SparkSession): Unit =
    if (!spark.experimental.extraOptimizations.exists(_.ruleName == ruleName))
      spark.experimental.extraOptimizations :+= this

  override def apply(plan: LogicalPlan): LogicalPlan =
    Guard.optional("small batches of packed genotypes") {
      ReadAsParquet.changingFiles(plan) {
        case files
            if hasPacked(files.dataSchema) && !files.sparkSession.conf.getAll.contains(Setting) =>
          val own = files.sparkSession.newSession()
          for ((name, value) <- files.sparkSession.conf.getAll + (Setting -> Rows))
            own.sessionState.conf.setConfString(name, value)
          // Spark keeps the old relation in place of an equal one, whatever their sessions.
          files.copy(options = files.options + (Setting -> Rows))(own)
      }
    }(plan)

  private def hasPacked(schema: StructType): Boolean =
    schema.exists(column => Fields.isPacked(column.dataType))
}
