package io.firesteel.internal.genotypes

import org.apache.spark.sql.types.{ArrayType, StructType}

import io.firesteel.bridge.Core
import io.firesteel.internal.expressions.Portable
import io.firesteel.routines.{KernelCall, Layouts, Routine, Signature, Term}

/** From either layout to one of them. */
private[firesteel] sealed abstract class ToLayout(name: String, packs: Boolean)
    extends Portable(name, "genotypes") {
  override protected def plan(arguments: Signature): Term = {
    val genotypes = arguments.genotypes
    val isPacked = Layouts.isPacked(genotypes.dataType)
    genotypes.dataType match {
      case kind if isPacked == packs => Term.Call(kind, ToLayout.Unchanged, Seq(genotypes))
      case ArrayType(fields: StructType, _) =>
        KernelCall.on(Core.spec("pack", "fields" -> Core.columns(fields)), genotypes)
      case kind =>
        KernelCall.on(Core.spec("unpack", "column" -> Core.column("genotypes", kind)), genotypes)
    }
  }
}

private object ToLayout {
  private case object Unchanged extends Routine {
    override protected def run(arguments: Array[AnyRef]): AnyRef = arguments(0)
  }
}

private[firesteel] object PackGenotypes extends ToLayout("pack_genotypes", packs = true)

private[firesteel] object UnpackGenotypes extends ToLayout("unpack_genotypes", packs = false)
