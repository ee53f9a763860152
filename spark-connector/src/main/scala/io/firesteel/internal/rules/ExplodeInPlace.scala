package io.firesteel.internal.rules

import org.apache.spark.sql.catalyst.expressions.{Attribute, Expression, GetArrayStructFields}
import org.apache.spark.sql.catalyst.rules.Rule
import org.apache.spark.sql.catalyst.util.{ArrayData, GenericArrayData}
import org.apache.spark.sql.execution._
import org.apache.spark.sql.execution.datasources.v2.BatchScanExec
import org.apache.spark.sql.types.DataType
import org.apache.spark.sql.vectorized.ColumnarArray

import io.firesteel.internal.Guard
import io.firesteel.internal.expressions.{Compiled, OverFields}
import io.firesteel.connector.GenomicsScan
import io.firesteel.reader.ArrowVector
import io.firesteel.routines.Routine

/** Before it explodes one field of `genotypes`, Spark gathers that field into objects three times
  * over. In a scan's columns it lies gathered already.
  */
private[firesteel] object ExplodeInPlace extends ColumnarRule {
  override val preColumnarTransitions: Rule[SparkPlan] = new Rule[SparkPlan] {
    override def apply(plan: SparkPlan): SparkPlan =
      Guard.optional("a faster explode")(rewrite(plan))(plan)

    private def rewrite(plan: SparkPlan): SparkPlan = plan.transformUp {
      case explode: GenerateExec if readsColumns(explode.child) =>
        explode.copy(child = explode.child.transformUp {
          case step @ (_: ProjectExec | _: FilterExec) => step.mapExpressions(inPlace)
        })
    }
  }

  private def readsColumns(plan: SparkPlan): Boolean = plan match {
    case step: ProjectExec => readsColumns(step.child)
    case step: FilterExec => readsColumns(step.child)
    case batch: BatchScanExec => batch.scan.isInstanceOf[GenomicsScan] && batch.supportsColumnar
    case _ => false
  }

  private def inPlace(expression: Expression): Expression = expression match {
    case _: OverFields => expression
    case get @ GetArrayStructFields(list: Attribute, field, ordinal, fields, _) =>
      Compiled(field.name, get.dataType, FieldOfItems(ordinal, fields, field.dataType), Seq(list))
    case _ => expression.mapChildren(inPlace)
  }

  private val FewestItemsForAView = 8

  private final case class FieldOfItems(ordinal: Int, fields: Int, kind: DataType) extends Routine {
    override protected def run(arguments: Array[AnyRef]): AnyRef = {
      val list = arguments(0).asInstanceOf[ArrayData]
      val length = list.numElements()
      (if (length < FewestItemsForAView) None else ArrowVector.behind(list)) match {
        case Some((items, first)) if !items.hasNull =>
          new ColumnarArray(items.getChild(ordinal), first, length)
        case _ => new GenericArrayData(Array.tabulate[Any](length)(valueOf(list, _)))
      }
    }

    private def valueOf(list: ArrayData, index: Int): Any = {
      val item = if (list.isNullAt(index)) null else list.getStruct(index, fields)
      if (item == null || item.isNullAt(ordinal)) null else item.get(ordinal, kind)
    }
  }
}
