package io.firesteel.internal.normalize

import scala.annotation.tailrec

import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.types._
import org.apache.spark.unsafe.types.UTF8String

import io.firesteel.bridge.Core
import io.firesteel.internal.expressions.Portable
import io.firesteel.routines.{KernelCall, Routine, Signature, Term}

/** Gives the `normalizationResult` struct. A fault of the row is its `errorMessage`; one of the
  * reference file fails the job.
  */
private[firesteel] object NormalizeVariant
    extends Portable(
      "normalize_variant",
      "contigName",
      "start",
      "end",
      "refAllele",
      "altAlleles",
      "refGenomePathString"
    ) {

  override protected def plan(arguments: Signature): Term = {
    val site = Seq(StringType, LongType, LongType, StringType, ArrayType(StringType))
    val types = BinaryType +: site :+ LongType :+ LongType :+ StringType
    val kernel = KernelCall.of(Core.spec("normalize"), types: _*)
    val normalizer = Normalizer(Reference.open(SparkSession.active, arguments.text(5)), kernel)
    val all = site.indices.map(at => Term.Given(at, site(at)))
    Term.Call(kernel.result, normalizer, all, isCompiled = false, isNullable = false)
  }
}

/** Gives the kernel the bases up to REF's end, from further back each time that it asks. */
private final case class Normalizer(reference: Reference, kernel: KernelCall) extends Routine {
  override def apply(site: Array[AnyRef]): AnyRef = run(site)

  override protected def run(site: Array[AnyRef]): AnyRef = {
    val contig = Option(site(0)).flatMap(name => reference.contig(name.toString))
    val length = contig.fold(0L)(_.length)
    val start = Long.unbox(site(1)).max(0).min(length)
    val end = (start + Option(site(3)).fold(0)(_.asInstanceOf[UTF8String].numBytes)).min(length)
    val ofReference = Array[AnyRef](contig.map(_ => Long.box(length)).orNull, reference.firstContig)

    @tailrec def lookingBack(bases: Long): AnyRef = {
      val from = (start - bases).max(0)
      val window = contig.fold(Array.emptyByteArray)(_.bases(from, end))
      val result = kernel((window +: site :+ Long.box(from)) ++ ofReference)
      if (result != null || from == 0) result else lookingBack(16 * bases)
    }
    lookingBack(32)
  }
}
