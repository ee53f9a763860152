package io.firesteel.internal.rules

import org.apache.spark.sql.catalyst.rules.Rule
import org.apache.spark.sql.execution.{ColumnarRule, FilterExec, ProjectExec, SparkPlan}
import org.apache.spark.sql.execution.datasources.v2.BatchScanExec

import io.firesteel.internal.Guard
import io.firesteel.connector.GenomicsScan

/** Spark copies each row of a connector, a field at a time, to make it an `UnsafeRow`. Ours are
  * that already, and the copy is a quarter of a scan of GFF3. With hundreds of columns, making its
  * code is much of a small query.
  */
private[firesteel] object SkipRowCopy extends ColumnarRule {
  override val preColumnarTransitions: Rule[SparkPlan] = new Rule[SparkPlan] {
    override def apply(plan: SparkPlan): SparkPlan =
      Guard.optional("a scan that copies no rows")(rewrite(plan))(plan)

    private def rewrite(plan: SparkPlan): SparkPlan = plan.transformUp {
      case copy: ProjectExec if isUnsafe(copy.child) && changesNothing(copy) => copy.child
    }
  }

  /** A filter below may know that a column has no nulls. */
  private def changesNothing(copy: ProjectExec): Boolean =
    copy.projectList.corresponds(copy.child.output) { (wanted, found) =>
      wanted == found || wanted == found.withNullability(true)
    }

  private def isUnsafe(plan: SparkPlan): Boolean = plan match {
    case filter: FilterExec => isUnsafe(filter.child)
    case batch: BatchScanExec =>
      Some(batch.scan).collect { case scan: GenomicsScan => scan }.exists(_.givesUnsafeRows)
    case _ => false
  }
}
