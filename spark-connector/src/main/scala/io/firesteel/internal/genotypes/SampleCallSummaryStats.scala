package io.firesteel.internal.genotypes

import java.util.Locale

import org.apache.spark.sql.catalyst.expressions.Expression
import org.apache.spark.sql.catalyst.util.ArrayData
import org.apache.spark.sql.types.{ArrayType, StringType, StructType}

import io.firesteel.internal.expressions.{Arguments, Definition}

private[firesteel] object SampleCallSummaryStats
    extends Definition("sample_call_summary_stats", "genotypes", "refAllele", "alternateAlleles") {

  // The counts of one sample.
  private final val Called = 0
  private final val Uncalled = 1
  private final val HomRef = 2
  private final val Het = 3
  private final val HomVar = 4
  private final val Insertion = 5
  private final val Deletion = 6
  private final val Transition = 7
  private final val Transversion = 8
  private final val Spanning = 9

  /** Nearly every call is `0/0`, which so takes one addition in place of two. */
  private final val CalledHomRef = 10
  private final val Width = 11
  private final val OtherKind = -1

  private val fields = StructType.fromDDL(
    "callRate double, nCalled long, nUncalled long, nHomRef long, nHet long, nHomVar long, " +
      "nSnp long, nInsertion long, nDeletion long, nTransition long, nTransversion long, " +
      "nSpanningDeletion long, rTiTv double, rInsertionDeletion double, rHetHomVar double"
  )

  override protected def build(original: Arguments): Expression = {
    val arguments = OfCalls.checked(original)
    val calls = arguments.field(0, "calls")
    val (ref, alts) = (arguments.as(1, StringType), arguments.as(2, ArrayType(StringType)))
    PerSample.of(name, Counts(OfCalls.isLong(calls)), original, arguments, calls, ref, alts)
  }

  /** An indel keeps the first base, and the shorter allele's others end the longer one. */
  private def kindOf(ref: String, alt: String): Int =
    if (alt == "*") Spanning
    // A symbolic allele or a breakend.
    else if (!(ref + alt).forall(_.isLetter)) OtherKind
    else if (ref.length == alt.length) {
      val changes = ref.indices.filter(i => ref(i) != alt(i)).map(i => s"${ref(i)}${alt(i)}".sorted)
      if (changes.length != 1 || !changes.head.forall("ACGT".contains(_))) OtherKind
      else if (changes.head == "AG" || changes.head == "CT") Transition
      else Transversion
    } else {
      val (short, long) = if (ref.length < alt.length) (ref, alt) else (alt, ref)
      if (short.isEmpty || short(0) != long(0) || !long.endsWith(short.tail)) OtherKind
      else if (ref.length < alt.length) Insertion
      else Deletion
    }

  private final case class Counts(isLong: Boolean) extends Statistic(Width, fields) {
    override def add(
        state: Array[Double],
        offsets: Array[Int],
        samples: PackedSamples,
        others: Seq[Any]
    ): Unit = {
      val calls = new Calls(samples.all, isLong, Some(samples.valueOrdinal -> samples.fields))
      val alts = others(1).asInstanceOf[ArrayData]
      val upper = (allele: Any) => Option(allele).fold("")(_.toString.toUpperCase(Locale.ROOT))
      val kinds = Array.tabulate(if (alts == null) 0 else alts.numElements()) { i =>
        kindOf(upper(others.head), upper(if (alts.isNullAt(i)) null else alts.getUTF8String(i)))
      }
      var sample = 0
      while (sample < offsets.length) {
        val other = calls.pastReference(sample)
        while (sample < other) {
          state(offsets(sample) + CalledHomRef) += 1
          sample += 1
        }
        if (
          other < offsets.length && offsets(other) != SampleStates.NoSample && !calls.isNoSample(
            other
          )
        )
          count(state, offsets(other), calls, calls.load(other), kinds)
        sample += 1
      }
    }

    private def count(
        state: Array[Double],
        at: Int,
        calls: Calls,
        ploidy: Int,
        kinds: Array[Int]
    ): Unit = {
      val shared = calls.sharedAllele(ploidy)
      if (shared == Calls.Uncalled) state(at + Uncalled) += 1
      else {
        state(at + Called) += 1
        state(at + (if (shared == 0) HomRef else if (shared == Calls.Mixed) Het else HomVar)) += 1
      }
      var i = 0
      while (i < ploidy) {
        val alt = calls.allele(i) - 1
        if (alt >= 0 && alt < kinds.length && kinds(alt) != OtherKind) state(at + kinds(alt)) += 1
        i += 1
      }
    }

    override def merge(state: Array[Double], at: Int, other: Array[Double], from: Int): Unit =
      for (i <- 0 until Width) state(at + i) += other(from + i)

    override def result(state: Array[Double], at: Int): Seq[Any] = {
      val n = state.slice(at, at + CalledHomRef)
      Seq(Called, HomRef).foreach(n(_) += state(at + CalledHomRef))
      val counts = n.take(Insertion) ++ Seq(n(Transition) + n(Transversion)) ++ n.drop(Insertion)
      val ratios =
        Seq(n(Transition) / n(Transversion), n(Insertion) / n(Deletion), n(Het) / n(HomVar))
      Seq[Any](n(Called) / (n(Called) + n(Uncalled))) ++ counts.map(_.toLong) ++ ratios
    }
  }
}
