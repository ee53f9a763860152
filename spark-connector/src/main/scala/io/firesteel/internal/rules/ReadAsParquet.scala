package io.firesteel.internal.rules

import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan
import org.apache.spark.sql.catalyst.rules.Rule
import org.apache.spark.sql.execution.datasources.{HadoopFsRelation, LogicalRelation}
import org.apache.spark.sql.execution.datasources.parquet.ParquetFileFormat

import io.firesteel.internal.Guard
import io.firesteel.internal.writing.ParquetSource

/** Spark prunes the fields of structs only for its own Parquet source, so this hands it the scan of
  * a table that was saved as `firesteel-parquet`.
  */
private[firesteel] object ReadAsParquet extends Rule[LogicalPlan] {
  override def apply(plan: LogicalPlan): LogicalPlan =
    Guard.optional("pruning of firesteel-parquet") {
      plan.transformUp { case node: LogicalRelation =>
        node.relation match {
          case files: HadoopFsRelation if files.fileFormat.isInstanceOf[ParquetSource] =>
            val asSparks = files.copy(fileFormat = new ParquetFileFormat)(files.sparkSession)
            val parameters = node.productIterator.map(_.asInstanceOf[AnyRef]).toArray
            node.makeCopy(parameters.map(one => if (one eq files) asSparks else one))
          case _ => node
        }
      }
    }(plan)
}
