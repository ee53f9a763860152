package io.firesteel.internal.rules

import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan
import org.apache.spark.sql.execution.datasources.v2.DataSourceV2Relation

import io.firesteel.internal.Guard
import io.firesteel.connector.GenomicsTable

/** Passes `REFRESH TABLE` on to the DataFrames behind a view, as Spark does for its own sources. */
private[firesteel] final class RefreshViews(spark: SparkSession) extends (LogicalPlan => Unit) {
  override def apply(plan: LogicalPlan): Unit =
    Guard.optional("REFRESH TABLE on the view of a DataFrame")(refresh(plan))(())

  private def refresh(plan: LogicalPlan): Unit = if (plan.nodeName == "RefreshTableCommand") {
    spark.table(plan.productElement(0).toString).queryExecution.analyzed.foreach {
      case relation: DataSourceV2Relation =>
        Some(relation.table).collect { case table: GenomicsTable => table }.foreach(_.refresh())
      case _ => ()
    }
  }
}
