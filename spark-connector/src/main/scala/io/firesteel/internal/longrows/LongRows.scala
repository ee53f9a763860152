package io.firesteel.internal.longrows

import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions._
import org.apache.spark.sql.catalyst.expressions.codegen.{CodegenContext, CodegenFallback, ExprCode}
import org.apache.spark.sql.catalyst.planning.PhysicalOperation
import org.apache.spark.sql.catalyst.plans.logical.{LogicalPlan, ReturnAnswer}
import org.apache.spark.sql.execution.{FilterExec, ProjectExec, SparkPlan, SparkStrategy}
import org.apache.spark.sql.types.{BooleanType, DataType}

import io.firesteel.bridge.{HeapGuard, ReadException}
import io.firesteel.internal.{Guard, ScanOfRows, SkipRowCopy}
import io.firesteel.internal.expressions.Compiled
import io.firesteel.routines.Routine

/** A scan, or a table in its place, whose rows may be chromosomes. */
private[firesteel] trait SourceOfLongRows extends ScanOfRows {
  def longColumn: Option[String]
}

/** Spark copies a row into one array of twice its size. For a chromosome, the collector cannot
  * always find that room, and Spark then ends the JVM. So a plan leaves out the copies that it can,
  * and refuses a row that is too long for those that remain.
  */
private[firesteel] object LongRows {

  /** A strategy can be added to a session that lacks the extension. */
  def prepare(spark: SparkSession): Unit = optional(add(spark))(())

  private def add(spark: SparkSession): Unit = synchronized {
    val added = spark.experimental
    added.extraStrategies = added.extraStrategies.filterNot(isOurs) :+ Strategy
  }

  private object Strategy extends SparkStrategy {
    override def apply(plan: LogicalPlan): Seq[SparkPlan] = optional(planned(plan))(Nil)

    private def planned(plan: LogicalPlan): Seq[SparkPlan] = plan match {
      case ReturnAnswer(query) =>
        LongRowCopies.mark(query)
        Nil
      case PhysicalOperation(_, _, leaf) if LongRowCopies.sourceIn(leaf).isDefined =>
        val others = SparkSession.active.sessionState.planner.strategies.filterNot(isOurs)
        val first = others.iterator.flatMap(_(plan)).take(1).toList
        first.map(guarded(_, leaf)).map(withFewestCopies)
      case _ => Nil
    }

    /** The check comes after the query's filters, so a row that they drop may be of any length. */
    private def guarded(plan: SparkPlan, leaf: LogicalPlan): SparkPlan = plan match {
      case step: ProjectExec => ProjectExec(step.projectList, guarded(step.child, leaf))
      case _ =>
        val column = plan.output.find(it => LongRowCopies.copiedFrom(leaf).contains(it.exprId))
        column.fold(plan)(it => FilterExec(fitsTheHeap(it, LongRowCopies.isKept(leaf)), plan))
    }

    private def withFewestCopies(plan: SparkPlan): SparkPlan =
      SkipRowCopy.rewrite(plan).transformUp {
        case step: FilterExec if SkipRowCopy.isUnsafe(step.child) =>
          FilterExec(OutsideStage(step.condition), step.child)
      }
  }

  /** Any heap has room for this, so most rows are spared the call. */
  private val ShortBytes = 1 << 20

  private def fitsTheHeap(value: Attribute, isKept: Boolean): Expression = {
    val size = OctetLength(value)
    val admitted = Compiled("fits_the_heap", BooleanType, Admit(isKept), Seq(size, InputFileName()))
    Or(Or(IsNull(value), LessThan(size, Literal(ShortBytes))), admitted)
  }

  private final case class Admit(isKept: Boolean) extends Routine {
    override protected def run(arguments: Array[AnyRef]): AnyRef = {
      try HeapGuard.admitCopy(arguments(0).asInstanceOf[Integer], isKept)
      catch {
        case error: HeapGuard.TooLong =>
          throw new ReadException(s"${arguments(1)}: ${error.getMessage}")
      }
      java.lang.Boolean.TRUE
    }
  }

  /** Keeps a filter out of a stage's generated code, which would copy each row that passes. Spark
    * goes by the trait alone, so the condition is compiled all the same.
    */
  private final case class OutsideStage(condition: Expression)
      extends Expression
      with CodegenFallback {
    override def children: Seq[Expression] = Seq(condition)
    override def nullable: Boolean = condition.nullable
    override def dataType: DataType = BooleanType
    override def eval(input: InternalRow): Any = condition.eval(input)
    override protected def doGenCode(context: CodegenContext, result: ExprCode): ExprCode =
      condition.genCode(context)
    override def toString: String = condition.toString
    override protected def withNewChildrenInternal(others: IndexedSeq[Expression]): Expression =
      OutsideStage(others.head)
  }

  /** By name, since Spark Connect 3.5 loads this class anew for each request. */
  private def isOurs(strategy: AnyRef) = strategy.getClass.getName == Strategy.getClass.getName

  private def optional[T](body: => T)(instead: T): T =
    Guard.optional(SkipRowCopy.Purpose)(body)(instead)
}
