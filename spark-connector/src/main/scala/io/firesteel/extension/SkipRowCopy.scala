package io.firesteel.extension

import org.apache.spark.sql.catalyst.rules.Rule
import org.apache.spark.sql.execution.{ColumnarRule, ProjectExec, SparkPlan}
import org.apache.spark.sql.execution.datasources.v2.BatchScanExec

import io.firesteel.connector.GenomicsScan

/** Spark copies each row of a connector, a field at a time, to make it an `UnsafeRow`. Ours are
  * that already, and the copy is a quarter of a scan of GFF3.
  */
private[firesteel] object SkipRowCopy extends ColumnarRule {
  override val preColumnarTransitions: Rule[SparkPlan] = new Rule[SparkPlan] {
    override def apply(plan: SparkPlan): SparkPlan = plan.transformUp {
      case copy: ProjectExec if isPacked(copy.child) && copy.projectList == copy.child.output =>
        copy.child
    }
  }

  private def isPacked(plan: SparkPlan): Boolean = plan match {
    case batch: BatchScanExec =>
      Some(batch.scan).collect { case scan: GenomicsScan => scan }.exists(_.givesPackedRows)
    case _ => false
  }
}
