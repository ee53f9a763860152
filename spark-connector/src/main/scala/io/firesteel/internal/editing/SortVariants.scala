package io.firesteel.internal.editing

import org.apache.spark.sql.{DataFrame, functions => F}
import org.apache.spark.sql.types.{StringType, StructType}

import io.firesteel.bridge.{Core, Json}
import io.firesteel.frames.{Columns, Transformer}
import io.firesteel.internal.expressions.Portable
import io.firesteel.routines.{KernelCall, Signature, Term}

/** Bytes that sort as the contig should. `columns` is the JSON of those that carry the header. */
private[firesteel] object ContigOrder extends Portable("contig_order", "contigName", "columns") {
  override def isPublic: Boolean = false

  override protected def plan(arguments: Signature): Term = KernelCall.on(
    Core.spec("contigOrder", "columns" -> Json.raw(arguments.text(1))),
    Term.Given(0, StringType)
  )
}

private[firesteel] object SortVariants extends Transformer("sort_variants") {
  override protected def run(variants: DataFrame, options: Map[String, String]): DataFrame = {
    val place = Seq(if (Columns.isBronze(variants)) "contig" else "contigName", "start")
    Columns.require(variants, name, place)
    // The alleles settle ties, so that the order is the same on every run.
    val keys = place ++ Seq("referenceAllele", "alternateAlleles").filter(Columns.has(variants, _))
    val carriers = variants.schema.filter(field => keys.exists(_.equalsIgnoreCase(field.name)))
    val header = Portable.text(Core.columns(StructType(carriers)).toString)
    variants.orderBy(ContigOrder(F.col(keys.head), header) +: keys.tail.map(F.col): _*)
  }
}
