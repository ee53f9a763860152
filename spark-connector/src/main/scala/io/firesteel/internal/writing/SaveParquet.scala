package io.firesteel.internal.writing

import org.apache.spark.SPARK_VERSION
import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan
import org.apache.spark.sql.catalyst.rules.Rule
import org.apache.spark.sql.execution.datasources.{
  InsertIntoHadoopFsRelationCommand,
  SaveIntoDataSourceCommand
}

import io.firesteel.internal.{Guard, SparkInternals}

/** Spark 3.5 lets only a plain file format write intervals. So there, `save()` is planned for one,
  * and this hands it to [[ParquetSource]] afterwards. A new table looks the same, but is left to
  * Spark: its partitions and buckets are not among its options.
  */
private[firesteel] object SaveParquet extends Rule[LogicalPlan] {
  private val isNeeded = SPARK_VERSION.startsWith("3.")

  def isInActiveSession: Boolean = isNeeded && Guard.optional("intervals in firesteel-parquet") {
    SparkSession.getActiveSession.exists(
      _.sessionState.analyzer.postHocResolutionRules.contains(this)
    )
  }(false)

  /** Another format's write must reach no private member. Ours cannot do without the rule once it
    * is planned for it: Spark would delete the old files first.
    */
  override def apply(plan: LogicalPlan): LogicalPlan =
    if (!isOurs(plan) || !isInActiveSession) plan
    else Guard.feature("save firesteel-parquet", "Use the format parquet.")(handedOn(plan))

  private def isOurs(plan: Product): Boolean =
    plan.productIterator.exists(_.isInstanceOf[ParquetFiles])

  private def handedOn(plan: LogicalPlan): LogicalPlan = plan match {
    case save: InsertIntoHadoopFsRelationCommand
        if save.fileIndex.isEmpty && save.catalogTable.isEmpty && !SparkInternals.isCreatingTable =>
      SaveIntoDataSourceCommand(save.query, new ParquetSource, save.options, save.mode)
    case _ => plan
  }
}
