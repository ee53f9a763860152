package io.firesteel.internal.longrows

import org.apache.spark.sql.catalyst.expressions.{Alias, Attribute, Expression, ExprId}
import org.apache.spark.sql.catalyst.planning.PhysicalOperation
import org.apache.spark.sql.catalyst.plans.logical._
import org.apache.spark.sql.catalyst.trees.TreeNodeTag
import org.apache.spark.sql.internal.SQLConf
import org.apache.spark.sql.types.{BooleanType, NumericType}

import io.firesteel.internal.SparkFileFormat

/** Follows each chromosome up a query's plan, to see whether Spark will copy it. */
private[longrows] object LongRowCopies {
  private val Copied = TreeNodeTag[ExprId]("firesteel.copied")
  private val Kept = TreeNodeTag[Unit]("firesteel.kept")

  /** Functions whose text is short, however long their argument is. */
  private val Shortening =
    Set("Substring", "SubstringIndex", "RegExpExtract", "Md5", "Sha1", "Sha2")

  /** The long values that a step gives.
    *
    * @param areAsRead
    *   whether they are still in the rows that the core built
    */
  private final case class Values(
      columns: Set[ExprId],
      leaves: Seq[(LogicalPlan, ExprId)],
      areAsRead: Boolean
  ) {
    def markCopied(): Unit =
      if (columns.nonEmpty) leaves.foreach { case (leaf, id) => leaf.setTagValue(Copied, id) }
  }

  /** Marks the leaves, for [[copiedFrom]] and [[isKept]]. */
  def mark(query: LogicalPlan): Unit = {
    valuesOf(query).markCopied()
    query match {
      case GlobalLimit(_, LocalLimit(_, PhysicalOperation(_, _, leaf))) =>
        leaf.setTagValue(Kept, ())
      case _ =>
    }
  }

  /** Whether all the rows that pass the leaf's filters go to the driver. */
  def isKept(leaf: LogicalPlan): Boolean = leaf.getTagValue(Kept).isDefined

  def copiedFrom(leaf: LogicalPlan): Option[ExprId] = leaf.getTagValue(Copied)

  /** Batches, streams and V1 tables each have a kind of leaf, which differs between Sparks. */
  def sourceIn(step: LogicalPlan): Option[SourceOfLongRows] =
    membersOf(step).collectFirst { case it: SourceOfLongRows if it.longColumn.isDefined => it }

  private def valuesOf(plan: LogicalPlan): Values = sourceIn(plan) match {
    case Some(source) =>
      plan.unsetTagValue(Copied)
      plan.unsetTagValue(Kept)
      val long = plan.output.filter(it => source.longColumn.exists(_.equalsIgnoreCase(it.name)))
      Values(long.map(_.exprId).toSet, long.map(plan -> _.exprId), source.givesUnsafeRows)
    case None =>
      val below = plan.children.map(valuesOf).filter(_.columns.nonEmpty)
      if (below.isEmpty) Values(Set.empty, Nil, areAsRead = false) else after(plan, below)
  }

  private def after(step: LogicalPlan, below: Seq[Values]): Values = {
    val taken = below.flatMap(_.columns).toSet
    val areAsRead = below.forall(_.areAsRead) && passesRowsOn(step)
    val copies =
      if (isOurWriter(step)) !areAsRead else !passesRowsOn(step) && !readsInPlace(step, taken)
    if (copies) below.foreach(_.markCopied())
    val made = step.expressions.collect { case it: Alias if isLong(it, taken) => it.exprId }
    val kept = step.output.map(_.exprId).toSet.intersect(taken ++ made)
    Values(kept, below.flatMap(_.leaves), areAsRead)
  }

  private def passesRowsOn(step: LogicalPlan): Boolean = step match {
    case _: Filter | _: Union => true
    case step: Project => step.output.map(_.exprId) == step.child.output.map(_.exprId)
    case step: Repartition => !step.shuffle
    case _ => isOurWriter(step)
  }

  /** Steps of one stage's generated code, which copies only what leaves the stage. */
  private def readsInPlace(step: LogicalPlan, columns: Set[ExprId]): Boolean = step match {
    case _: Project | _: Generate | _: Expand => true
    case step: Aggregate => !step.groupingExpressions.exists(isLong(_, columns))
    case join: Join =>
      val hints = join.hint.leftHint ++ join.hint.rightHint
      hints.exists(_.strategy.contains(BROADCAST)) ||
      join.children.exists(_.stats.sizeInBytes <= SQLConf.get.autoBroadcastJoinThreshold)
    case _ => false
  }

  private def isOurWriter(step: LogicalPlan): Boolean =
    membersOf(step).exists(_.isInstanceOf[SparkFileFormat])

  private def isLong(value: Expression, columns: Set[ExprId]): Boolean = value match {
    case column: Attribute => columns(column.exprId)
    case _ if value.dataType == BooleanType || value.dataType.isInstanceOf[NumericType] => false
    case _ => !Shortening(value.nodeName) && value.children.exists(isLong(_, columns))
  }

  private def membersOf(step: Product): Iterator[Any] = step.productIterator
}
