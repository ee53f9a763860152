package io.firesteel.internal.editing

import org.apache.spark.sql.SparkSession

import io.firesteel.bridge.{Core, Fields}
import io.firesteel.internal.expressions.Portable
import io.firesteel.routines.{KernelCall, Signature, Term}

/** A function of whole genotypes, in either layout, and of one constant. */
private[firesteel] sealed abstract class Edit(name: String, kernel: String, constant: String)
    extends Portable(name, "genotypes", constant) {
  protected def settings(arguments: Signature): Seq[(String, Any)]

  override protected def plan(arguments: Signature): Term = {
    val genotypes = arguments.genotypes
    val column = "column" -> Core.column("genotypes", genotypes.dataType)
    val spec = Core.spec(kernel, column +: settings(arguments): _*)
    val result = Core.resultOf(spec).getOrElse(Fields.nullable(genotypes.dataType))
    Term.Call(result, KernelCall(spec, result, Seq(genotypes.dataType)), Seq(genotypes))
  }
}

private[firesteel] sealed abstract class ByCondition(name: String, kernel: String)
    extends Edit(name, kernel, "condition") {
  override protected def settings(arguments: Signature): Seq[(String, Any)] = Seq(
    "condition" -> arguments.text(1),
    "isAnsi" -> SparkSession.active.conf.get("spark.sql.ansi.enabled").toBoolean
  )
}

private[firesteel] object MaskGenotypes extends ByCondition("mask_genotypes", "mask")

private[firesteel] object FilterGenotypes extends ByCondition("filter_genotypes", "filter")

private[firesteel] sealed abstract class BySample(name: String, drops: Boolean)
    extends Edit(name, "subset", "ids") {
  override protected def settings(arguments: Signature): Seq[(String, Any)] =
    Seq("ids" -> arguments.texts(1), "drops" -> drops)
}

private[firesteel] object SelectSamples extends BySample("select_samples", drops = false)

private[firesteel] object DropSamples extends BySample("drop_samples", drops = true)
