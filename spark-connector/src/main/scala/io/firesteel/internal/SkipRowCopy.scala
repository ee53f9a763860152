package io.firesteel.internal

import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.catalyst.planning.PhysicalOperation
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan
import org.apache.spark.sql.catalyst.rules.Rule
import org.apache.spark.sql.execution._
import org.apache.spark.sql.execution.datasources.v2.{BatchScanExec, DataSourceV2ScanRelation}

/** What a scan of ours tells [[SkipRowCopy]]. */
private[firesteel] trait ScanOfRows {

  /** Whether each row is an `UnsafeRow` just as the core built it, with no column joined on. */
  def givesUnsafeRows: Boolean

  /** Whether a row may be a chromosome. */
  def hasLongRecords: Boolean
}

/** Spark copies each row of a connector, a field at a time, to make it an `UnsafeRow`. Ours are
  * that already, and the copy is a quarter of a scan of GFF3. With hundreds of columns, making its
  * code is much of a small query.
  */
private[firesteel] object SkipRowCopy extends ColumnarRule {
  override val preColumnarTransitions: Rule[SparkPlan] = new Rule[SparkPlan] {
    override def apply(plan: SparkPlan): SparkPlan = optional(rewrite(plan))(plan)
  }

  /** For a session that may lack the extension. A chromosome's copy takes half of the default heap
    * in one piece, which G1 cannot always find, and Spark then ends the JVM.
    */
  def addForLongRecords(spark: SparkSession): Unit = synchronized {
    val added = spark.experimental
    added.extraStrategies = added.extraStrategies.filterNot(isOurs) :+ ForLongRecords
  }

  private object ForLongRecords extends SparkStrategy {
    override def apply(plan: LogicalPlan): Seq[SparkPlan] = optional(planned(plan))(Nil)

    private def planned(plan: LogicalPlan): Seq[SparkPlan] = plan match {
      case PhysicalOperation(_, _, relation: DataSourceV2ScanRelation) =>
        relation.scan match {
          case scan: ScanOfRows if scan.hasLongRecords =>
            val others = SparkSession.active.sessionState.planner.strategies.filterNot(isOurs)
            others.iterator.flatMap(_(plan)).take(1).map(rewrite).toList
          case _ => Nil
        }
      case _ => Nil
    }
  }

  /** By name, since Spark Connect 3.5 loads this class anew for each request. */
  private def isOurs(strategy: AnyRef) =
    strategy.getClass.getName == ForLongRecords.getClass.getName

  private def optional[T](body: => T)(instead: T): T =
    Guard.optional("a scan that copies no rows")(body)(instead)

  private def rewrite(plan: SparkPlan): SparkPlan = plan.transformUp {
    case copy: ProjectExec if isUnsafe(copy.child) && changesNothing(copy) => copy.child
  }

  /** A filter below may know that a column has no nulls. */
  private def changesNothing(copy: ProjectExec): Boolean =
    copy.projectList.corresponds(copy.child.output) { (wanted, found) =>
      wanted == found || wanted == found.withNullability(true)
    }

  private def isUnsafe(plan: SparkPlan): Boolean = plan match {
    case filter: FilterExec => isUnsafe(filter.child)
    case batch: BatchScanExec =>
      Some(batch.scan).collect { case scan: ScanOfRows => scan }.exists(_.givesUnsafeRows)
    case _ => false
  }
}
