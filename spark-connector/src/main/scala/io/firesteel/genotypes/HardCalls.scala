package io.firesteel.genotypes

import org.apache.spark.sql.catalyst.expressions.{Expression, Literal, UnsafeArrayData}
import org.apache.spark.sql.catalyst.util.ArrayData
import org.apache.spark.sql.types._

import io.firesteel.arrays.Numbers
import io.firesteel.catalog.{Arguments, Compiled, Definition, Kernel}

/** A diploid's calls, from the probabilities of its genotypes or of each haplotype's alleles. */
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
      val calls = if (arguments(2).asInstanceOf[Boolean]) {
        require(
          array.numElements() == 0 || array.numElements() == 2L * alleles,
          s"hard_calls needs ${2L * alleles} phased probabilities, not ${array.numElements()}"
        )
        val count = array.numElements() / 2
        Array(likeliest(0, count), likeliest(count, count))
      } else {
        // The genotype of alleles j <= k is at k (k + 1) / 2 + j.
        val place = likeliest(0, array.numElements())
        val greater = ((math.sqrt(8.0 * place + 1) - 1) / 2).toInt
        if (place < 0) Array(-1, -1)
        else Array(place - (greater * (greater + 1L) / 2).toInt, greater)
      }
      UnsafeArrayData.fromPrimitiveArray(calls)
    }
  }
}
