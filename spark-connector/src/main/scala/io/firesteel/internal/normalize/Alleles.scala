package io.firesteel.internal.normalize

import java.util.Locale

/** The bases of one contig, each one of A, C, G, T and N. */
private[normalize] trait Contig {
  def length: Long
  def apply(position: Long): Char
}

/** REF, then each ALT, at a 0-based `start`. */
private[normalize] final case class Alleles(start: Long, all: Seq[String]) {

  /** The leftmost, shortest way to write these alleles, as `bcftools norm` finds it; or what is
    * wrong with them. They come back as they are if they are that already, or are not sequences.
    */
  def normalized(contig: Contig): Either[String, Alleles] = {
    val upper = all.map(_.toUpperCase(Locale.ROOT))
    val (ref, alts) = (upper.head, upper.tail)
    refProblem(ref, contig).toLeft(()).flatMap { _ =>
      if (alts.isEmpty || alts.exists(Alleles.isSymbolic)) Right(this)
      else
        altProblem(ref, alts).toLeft {
          val moved = Alleles(start, upper).leftAligned(contig).withoutSharedPrefix
          if (moved.start == start && moved.all.head == ref) this else moved
        }
    }
  }

  private def refProblem(ref: String, contig: Contig): Option[String] =
    if (!Alleles.isSequence(ref)) Some(s"REF '${brief(ref)}' is not a sequence of A, C, G, T and N")
    else if (start < 0 || start > contig.length - ref.length)
      Some(s"REF lies outside the contig, which has ${contig.length} bases")
    else {
      val actual = bases(contig, start, start + ref.length)
      if (actual == ref) None
      else Some(s"REF is ${brief(ref)}, but the reference has ${brief(actual)}")
    }

  private def altProblem(ref: String, alts: Seq[String]): Option[String] = alts.collectFirst {
    case alt if !Alleles.isSequence(alt) =>
      s"ALT '${brief(alt)}' is not a sequence of A, C, G, T and N"
    case `ref` => "An ALT is the same as REF"
  }

  /** Reads each allele as if the contig before it were its prefix, and drops the shared suffix. */
  private def leftAligned(contig: Contig): Alleles = {
    def fromEnd(allele: String, back: Long): Char =
      if (back < allele.length) allele.charAt(allele.length - 1 - back.toInt)
      else contig(start + allele.length - 1 - back)

    // Every allele must keep a base, even at the contig's start.
    val mostToDrop = start + all.map(_.length).min - 1
    var dropped = 0L
    while (dropped < mostToDrop && all.forall(fromEnd(_, dropped) == fromEnd(all.head, dropped))) {
      dropped += 1
    }
    val newStart = start.min(mostToDrop - dropped)
    val moved = all.map { allele =>
      val end = start + allele.length - dropped
      bases(contig, newStart, start.min(end)) + allele.take((end - start).max(0).toInt)
    }
    Alleles(newStart, moved)
  }

  private def withoutSharedPrefix: Alleles = {
    val mostToDrop = all.map(_.length).min - 1
    val shared = (0 until mostToDrop).takeWhile(i => all.forall(_(i) == all.head(i))).length
    Alleles(start + shared, all.map(_.drop(shared)))
  }

  private def bases(contig: Contig, from: Long, until: Long): String =
    new String(Array.tabulate((until - from).toInt)(i => contig(from + i)))

  private def brief(allele: String): String =
    if (allele.length > 40) allele.take(40) + "..." else allele
}

private[normalize] object Alleles {
  private def isSequence(allele: String): Boolean =
    allele.nonEmpty && allele.forall("ACGTN".indexOf(_) >= 0)

  /** `<DEL>` and the like, a spanning deletion, or a breakend. */
  private def isSymbolic(alt: String): Boolean =
    alt == "*" || alt.exists("<[]".indexOf(_) >= 0) ||
      (alt.length > 1 && (alt.head == '.' || alt.last == '.'))
}
