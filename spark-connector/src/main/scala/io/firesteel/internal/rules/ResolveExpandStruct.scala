package io.firesteel.internal.rules

import org.apache.spark.sql.catalyst.analysis.{UnresolvedAlias, UnresolvedFunction}
import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.catalyst.plans.logical.{Aggregate, LogicalPlan, Project}
import org.apache.spark.sql.catalyst.rules.Rule
import org.apache.spark.sql.types.StructType

import io.firesteel.internal.Guard

/** Replaces each [[Expanding]] in a select list or a struct by the fields of its argument.
  *
  * Spark's nodes gain parameters between releases, so they are matched by type, not taken apart.
  */
private[firesteel] object ResolveExpandStruct extends Rule[LogicalPlan] {
  override def apply(plan: LogicalPlan): LogicalPlan =
    Guard.optional("expand_struct in SQL")(rewrite(plan))(plan)

  private def rewrite(plan: LogicalPlan): LogicalPlan = plan.resolveOperatorsUp {
    case node if node.expressions.exists(_.exists(_.isInstanceOf[Expanding])) =>
      node.transformExpressionsUp(inStructs) match {
        case project: Project => inSelectList(project, project.projectList)
        case aggregate: Aggregate => inSelectList(aggregate, aggregate.aggregateExpressions)
        case other => other
      }
  }

  private def inStructs: PartialFunction[Expression, Expression] = {
    case struct: CreateNamedStruct if struct.valExprs.exists(fieldsOf(_).isDefined) =>
      CreateNamedStruct(struct.nameExprs.zip(struct.valExprs).flatMap { case (name, value) =>
        fieldsOf(value).fold(Seq(name, value))(_.flatMap(field => Seq(Literal(field.name), field)))
      })
    case call: UnresolvedFunction
        if call.nameParts == Seq("struct") && call.children.exists(fieldsOf(_).isDefined) =>
      CreateStruct(expanded(call.children))
  }

  private def inSelectList(node: LogicalPlan, list: Seq[NamedExpression]): LogicalPlan =
    if (list.forall(fieldsOf(_).isEmpty)) node
    else {
      val parameters = node.productIterator.map(_.asInstanceOf[AnyRef]).toArray
      node.makeCopy(parameters.updated(parameters.lastIndexWhere(_ eq list), expanded(list)))
    }

  private def expanded(list: Seq[Expression]): Seq[Expression] =
    list.flatMap(item => fieldsOf(item).getOrElse(Seq(item)))

  private def fieldsOf(expression: Expression): Option[Seq[NamedExpression]] = expression match {
    case alias: Alias => fieldsOf(alias.child)
    case alias: UnresolvedAlias => fieldsOf(alias.child)
    case Expanding(struct) if struct.resolved =>
      Some(struct.dataType).collect { case StructType(fields) =>
        fields.toSeq.zipWithIndex.map { case (field, i) =>
          Alias(GetStructField(struct, i), field.name)(explicitMetadata = Some(field.metadata))
        }
      }
    case _ => None
  }
}
