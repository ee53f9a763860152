package io.firesteel.internal.split

import org.apache.spark.sql.types.{BooleanType, IntegerType}

import io.firesteel.bridge.{Core, Json}
import io.firesteel.internal.expressions.Portable
import io.firesteel.routines.{KernelCall, Routine, Signature, Term}
import io.firesteel.routines.Term.Given

/** `cut_to_alt(value, cutting, altCount, altIndex, othersAreRef)`: what `value` holds for one ALT
  * of its row.
  *
  * `cutting` is the core's plan for the column. With fewer than two ALTs, the value is handed back
  * as it came.
  */
private[firesteel] object CutToAlt
    extends Portable("cut_to_alt", "value", "cutting", "alts", "index", "othersAreRef") {
  override def isPublic: Boolean = false

  override protected def plan(arguments: Signature): Term = {
    val all =
      Seq(arguments.asGiven(0), Given(2, IntegerType), Given(3, IntegerType), Given(4, BooleanType))
    val (kind, spec) =
      (all.head.dataType, Core.spec("cutToAlt", "cutting" -> Json.raw(arguments.text(1))))
    Term.Call(kind, IfSplit(KernelCall(spec, kind, all.map(_.dataType))), all, isCompiled = false)
  }

  private final case class IfSplit(cut: KernelCall) extends Routine {
    override protected def run(arguments: Array[AnyRef]): AnyRef =
      if (Int.unbox(arguments(1)) < 2) arguments(0) else cut(arguments)
  }
}
