package io.firesteel.internal

import org.apache.spark.sql.catalyst.rules.Rule
import org.apache.spark.sql.execution._
import org.apache.spark.sql.execution.datasources.v2.BatchScanExec

/** What a scan of ours tells [[SkipRowCopy]]. */
private[firesteel] trait ScanOfRows {

  /** Whether each row is an `UnsafeRow` just as the core built it, with no column joined on. */
  def givesUnsafeRows: Boolean
}

/** Spark copies each row of a connector, a field at a time, to make it an `UnsafeRow`. Ours are
  * that already, and the copy is a quarter of a scan of GFF3. With hundreds of columns, making its
  * code is much of a small query.
  */
private[firesteel] object SkipRowCopy extends ColumnarRule {
  final val Purpose = "a scan that copies no rows"

  override val preColumnarTransitions: Rule[SparkPlan] = new Rule[SparkPlan] {
    override def apply(plan: SparkPlan): SparkPlan = Guard.optional(Purpose)(rewrite(plan))(plan)
  }

  private[internal] def rewrite(plan: SparkPlan): SparkPlan = plan.transformUp {
    case copy: ProjectExec if isUnsafe(copy.child) && changesNothing(copy) => copy.child
  }

  /** A filter below may know that a column has no nulls. */
  private def changesNothing(copy: ProjectExec): Boolean =
    copy.projectList.corresponds(copy.child.output) { (wanted, found) =>
      wanted == found || wanted == found.withNullability(true)
    }

  private[internal] def isUnsafe(plan: SparkPlan): Boolean = plan match {
    case filter: FilterExec => isUnsafe(filter.child)
    case batch: BatchScanExec =>
      Some(batch.scan).collect { case scan: ScanOfRows => scan }.exists(_.givesUnsafeRows)
    case _ => false
  }
}
