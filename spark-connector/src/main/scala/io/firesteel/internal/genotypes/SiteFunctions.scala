package io.firesteel.internal.genotypes

import org.apache.spark.sql.types.{ArrayType, BooleanType, DoubleType, IntegerType}

import io.firesteel.bridge.Core
import io.firesteel.internal.expressions.Portable
import io.firesteel.routines.{KernelCall, Signature, Term}
import io.firesteel.routines.Term.Given

/** A function of one field of a site's genotypes. */
private[firesteel] sealed abstract class SiteFunction(name: String, field: String, spec: String)
    extends Portable(name, "genotypes") {
  override protected def plan(arguments: Signature): Term =
    KernelCall.on(spec, arguments.field(field))
}

private[firesteel] object GenotypeStates
    extends SiteFunction("genotype_states", "calls", Core.spec("genotypeStates"))

private[firesteel] object CallSummaryStats
    extends SiteFunction("call_summary_stats", "calls", Core.spec("callSummaryStats"))

private[firesteel] object HardyWeinberg
    extends SiteFunction("hardy_weinberg", "calls", Core.spec("hardyWeinberg"))

private[firesteel] sealed abstract class FieldSummary(name: String, field: String)
    extends SiteFunction(name, field, Core.spec("fieldSummary", "name" -> field))

private[firesteel] object DpSummaryStats extends FieldSummary("dp_summary_stats", "depth")

private[firesteel] object GqSummaryStats
    extends FieldSummary("gq_summary_stats", "conditionalQuality")

private[firesteel] object HardCalls
    extends Portable("hard_calls", "probabilities", "numAlts", "phased", "threshold?") {
  override protected def plan(arguments: Signature): Term = KernelCall.on(
    Core.spec("hardCalls"),
    Given(0, ArrayType(DoubleType)),
    Given(1, IntegerType),
    Given(2, BooleanType),
    arguments.orElse(3, 0.9, DoubleType)
  )
}
