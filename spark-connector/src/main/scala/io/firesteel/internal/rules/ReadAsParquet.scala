package io.firesteel.internal.rules

import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan
import org.apache.spark.sql.catalyst.rules.Rule
import org.apache.spark.sql.execution.datasources.{HadoopFsRelation, LogicalRelation}
import org.apache.spark.sql.execution.datasources.parquet.ParquetFileFormat

import io.firesteel.internal.Guard
import io.firesteel.internal.writing.ParquetFiles

/** Spark prunes the fields of structs only for its own Parquet source, so this hands it the scan of
  * a table that was saved as `firesteel-parquet`.
  */
private[firesteel] object ReadAsParquet extends Rule[LogicalPlan] {
  override def apply(plan: LogicalPlan): LogicalPlan =
    Guard.optional("pruning of firesteel-parquet") {
      changingFiles(plan) {
        case files if files.fileFormat.isInstanceOf[ParquetFiles] =>
          files.copy(fileFormat = new ParquetFileFormat)(files.sparkSession)
      }
    }(plan)

  def changingFiles(plan: LogicalPlan)(
      change: PartialFunction[HadoopFsRelation, HadoopFsRelation]
  ): LogicalPlan =
    plan.transformUp { case node: LogicalRelation =>
      node.relation match {
        case files: HadoopFsRelation if change.isDefinedAt(files) =>
          val parameters = node.productIterator.map(_.asInstanceOf[AnyRef]).toArray
          node.makeCopy(parameters.map(one => if (one eq files) change(files) else one))
        case _ => node
      }
    }
}
