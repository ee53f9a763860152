package io.firesteel.split

import io.firesteel.split.AlleleCount.{PerAllele, PerAlt, PerGenotype}

/** One of a row's `altCount` ALT alleles, numbered from 1 as in a call. */
private[split] final class ChosenAlt(altCount: Int, alt: Int) {
  import ChosenAlt._

  private val perAlt = new Cut(altCount.toLong, Array(alt - 1))
  private val perAllele = new Cut(altCount + 1L, Array(0, alt))
  private val diploid = genotypeCut(Diploid)
  private var lastOtherPloidy = genotypeCut(1)

  def recode(call: Long): Long = if (call == 0) 0 else if (call == alt) 1 else -1

  /** The positions to keep of a list of `length` items, or None if it does not fit its Number. */
  def keep(count: AlleleCount, length: Int, ploidy: Int = Diploid): Option[Array[Int]] =
    count match {
      case PerAlt => perAlt.of(length)
      case PerAllele => perAllele.of(length)
      case PerGenotype if ploidy == Diploid => diploid.of(length)
      case PerGenotype =>
        if (lastOtherPloidy.positions.length != ploidy + 1) lastOtherPloidy = genotypeCut(ploidy)
        lastOtherPloidy.of(length).orElse(diploid.of(length))
    }

  // In VCF order, sorted alleles a(1) to a(p) stand at the sum of C(a(m) + m - 1, m).
  // Each step turns the last REF that is left into this ALT.
  private def genotypeCut(ploidy: Int): Cut = {
    val positions = (ploidy to 1 by -1).scanLeft(0L)(_ + multisets(alt, _))
    new Cut(multisets(altCount + 1, ploidy), positions.map(_.toInt).toArray)
  }
}

private[split] object ChosenAlt {
  val Diploid = 2

  private final class Cut(fittingLength: Long, val positions: Array[Int]) {
    private val found = Some(positions)
    def of(length: Int): Option[Array[Int]] = if (length == fittingLength) found else None
  }

  /** C(kinds + size - 1, size), or some number too large to be a list's length. */
  private def multisets(kinds: Int, size: Int): Long =
    (1 to size).foldLeft(1L) { (count, m) =>
      if (count > Int.MaxValue) count else count * (kinds + m - 1L) / m
    }
}
