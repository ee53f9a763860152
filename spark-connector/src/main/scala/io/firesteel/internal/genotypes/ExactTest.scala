package io.firesteel.internal.genotypes

/** The exact test of Hardy-Weinberg proportions (Wigginton, Cutler and Abecasis 2005), with the mid
  * p-value (Graffelman and Moreno 2013).
  *
  * Given the two alleles' counts, the chance of `h` heterozygotes is in proportion to `2^h / (h! a!
  * b!)`, where `a` and `b` are the homozygotes that then remain.
  */
private[genotypes] final class ExactTest(heterozygotes: Int, first: Int, second: Int) {
  private[this] val rare = heterozygotes + 2L * first.min(second)
  private[this] val common = heterozygotes + 2L * first.max(second)

  def expectedHeterozygotes: Double =
    if (rare == 0) 0 else rare.toDouble * common / (rare + common - 1)

  /** The chance of a less likely count, and half that of one as likely. */
  def midP: Double = {
    // Weights are 1 near the peak, so that the tails underflow where nothing could overflow.
    val mean = expectedHeterozygotes.toLong
    val start = mean + ((mean ^ rare) & 1)
    var observed = 1.0
    var h = start
    while (h != heterozygotes) {
      observed *= ratio(h, h < heterozygotes)
      h += (if (h < heterozygotes) 2 else -2)
    }
    val (below, above) = (observed * (1 - 1e-10), observed * (1 + 1e-10))
    var total = 0.0
    var tail = 0.0
    var step = 2
    while (step >= -2) {
      var weight = if (step > 0) 1.0 else ratio(start, isUp = false)
      h = if (step > 0) start else start - 2
      // What lies beyond this bound changes no digit.
      while (weight > 0 && weight > observed * 1e-20) {
        total += weight
        if (weight < below) tail += weight else if (weight <= above) tail += weight / 2
        weight *= ratio(h, step > 0)
        h += step
      }
      step -= 4
    }
    tail / total
  }

  /** The weight of two more, or two fewer, heterozygotes over that of `h`: 0 at either end. */
  private def ratio(h: Long, isUp: Boolean): Double =
    if (isUp) (rare - h).toDouble * (common - h) / ((h + 1.0) * (h + 2))
    else h * (h - 1.0) / ((rare - h + 2.0) * (common - h + 2))
}
