package io.firesteel.internal.genotypes

import org.apache.spark.sql.catalyst.expressions.{Expression, Literal, UnsafeArrayData}
import org.apache.spark.sql.catalyst.util.ArrayData
import org.apache.spark.sql.types._

import io.firesteel.internal.arrays.Numbers
import io.firesteel.internal.expressions.{Arguments, Compiled, Definition, Kernel}

/** A sample's calls, from the probabilities of its genotypes or of each haplotype's alleles. */
private[firesteel] object HardCalls
    extends Definition("hard_calls", "probabilities", "numAlts", "phased", "threshold?") {

  override protected def build(arguments: Arguments): Expression = {
    val array = arguments.numbers(0)
    val threshold = if (arguments.all.length > 3) arguments.as(3, DoubleType) else Literal(0.9)
    val all = Seq(array, arguments.as(1, IntegerType), arguments.as(2, BooleanType), threshold)
    Compiled(name, ArrayType(IntegerType), Likeliest(Numbers(array.dataType)), all)
  }

  private final case class Likeliest(numbers: Numbers) extends Kernel {
    override def apply(arguments: Array[AnyRef]): AnyRef = if (arguments.contains(null)) null
    else {
      val (array, threshold) =
        (arguments(0).asInstanceOf[ArrayData], arguments(3).asInstanceOf[Double])
      val alleles = arguments(1).asInstanceOf[Int] + 1
      def likeliest(from: Int, count: Int): Int = {
        var best = -1
        var greatest = 0.0
        var i = 0
        while (i < count) {
          val chance = if (array.isNullAt(from + i)) 0.0 else numbers.double(array, from + i)
          if (chance >= threshold && chance > greatest) {
            best = i
            greatest = chance
          }
          i += 1
        }
        best
      }
      val count = array.numElements()
      val calls =
        if (count == 0) Array(-1, -1)
        else if (arguments(2).asInstanceOf[Boolean]) {
          require(
            alleles > 0 && count % alleles == 0,
            s"hard_calls needs $alleles phased probabilities for each haplotype, not $count in all"
          )
          Array.tabulate(count / alleles)(haplotype => likeliest(haplotype * alleles, alleles))
        } else allelesOf(likeliest(0, count), ploidyOf(count, alleles))
      UnsafeArrayData.fromPrimitiveArray(calls)
    }
  }

  /** How many unordered genotypes there are. */
  private def genotypes(alleles: Int, ploidy: Int): Long =
    (1 to ploidy).foldLeft(1L)((count, k) => count * (alleles.toLong + k - 1) / k)

  /** The one that has `count` genotypes. If none has, or all have, it is taken to be 2. */
  private def ploidyOf(count: Int, alleles: Int): Int =
    if (alleles < 2) 2
    else {
      var ploidy = 1
      var found = alleles.toLong
      while (found < count) {
        ploidy += 1
        found = found * (alleles + ploidy - 1) / ploidy
      }
      if (found == count) ploidy else 2
    }

  /** Of the genotype at `place` in VCF's order, or all missing if `place` is negative. */
  private def allelesOf(place: Int, ploidy: Int): Array[Int] = {
    val calls = Array.fill(ploidy)(-1)
    var left = place.toLong
    for (index <- ploidy - 1 to 0 by -1 if place >= 0) {
      // The genotypes whose alleles are all less than this one come before it.
      var allele = 0
      while (genotypes(allele + 1, index + 1) <= left) allele += 1
      calls(index) = allele
      left -= genotypes(allele, index + 1)
    }
    calls
  }
}
