package io.firesteel.internal.arrays

import java.util.Arrays

import org.apache.spark.sql.catalyst.util.ArrayData
import org.apache.spark.sql.types.{ArrayType, BooleanType, DoubleType}

import io.firesteel.bridge.Core
import io.firesteel.internal.expressions.Portable
import io.firesteel.routines.{KernelCall, Routine, Signature, Term}

/** The mean, deviation, least and greatest of an array. */
private[firesteel] object ArraySummaryStats extends Portable("array_summary_stats", "arr") {
  override protected def plan(arguments: Signature): Term = {
    val array = arguments.numbers(0)
    val item = Core.column("arr", array.dataType.asInstanceOf[ArrayType].elementType)
    KernelCall.on(Core.spec("arraySummary", "item" -> item), array)
  }
}

/** Interpolates between the two nearest of the values that are not null. */
private[firesteel] object ArrayQuantile
    extends Portable("array_quantile", "arr", "quantile", "isSorted?") {

  override protected def plan(arguments: Signature): Term = {
    val array = arguments.numbers(0)
    val all = Seq(array, Term.Given(1, DoubleType), arguments.orElse(2, false, BooleanType))
    Term.Call(DoubleType, Interpolate(Numbers(array.dataType)), all)
  }

  private final case class Interpolate(numbers: Numbers) extends Routine {
    override protected def run(arguments: Array[AnyRef]): AnyRef = {
      val (array, quantile) =
        (arguments(0).asInstanceOf[ArrayData], arguments(1).asInstanceOf[Double])
      require(quantile >= 0 && quantile <= 1, s"array_quantile takes 0 to 1, not $quantile")
      val values = new Array[Double](array.numElements())
      var count = 0
      var i = 0
      while (i < values.length) {
        if (!array.isNullAt(i)) {
          values(count) = numbers.double(array, i)
          count += 1
        }
        i += 1
      }
      if (count == 0 || arguments(1) == null) null
      else {
        if (!arguments(2).asInstanceOf[Boolean]) Arrays.sort(values, 0, count)
        val place = quantile * (count - 1)
        val (low, high) = (values(place.toInt), values(math.ceil(place).toInt))
        Double.box(if (low == high) low else low + (high - low) * (place - place.toInt))
      }
    }
  }
}
