package io.firesteel.internal.arrays

import java.util.Arrays

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions.{Expression, Literal}
import org.apache.spark.sql.catalyst.util.ArrayData
import org.apache.spark.sql.types.{BooleanType, DoubleType}

import io.firesteel.internal.expressions.{Arguments, Compiled, Definition, Kernel}

/** The mean, deviation, least and greatest of an array, or of a `field` of genotypes. */
private[firesteel] sealed abstract class SummaryStats(name: String, field: Option[String])
    extends Definition(name, if (field.isEmpty) "arr" else "genotypes") {

  override protected def build(arguments: Arguments): Expression = {
    val array = field.fold(arguments)(arguments.narrowed(0, _)).numbers(0)
    Compiled(name, Moments.schema, Summarise(Numbers(array.dataType)), Seq(array))
  }
}

private[firesteel] object ArraySummaryStats extends SummaryStats("array_summary_stats", None)
private[firesteel] object DpSummaryStats extends SummaryStats("dp_summary_stats", Some("depth"))
private[firesteel] object GqSummaryStats
    extends SummaryStats("gq_summary_stats", Some("conditionalQuality"))

private final case class Summarise(numbers: Numbers) extends Kernel {
  override def apply(arguments: Array[AnyRef]): AnyRef = {
    val (array, state) = (arguments(0).asInstanceOf[ArrayData], new Array[Double](Moments.Width))
    var i = 0
    while (i < array.numElements()) {
      if (!array.isNullAt(i)) Moments.add(state, 0, numbers.double(array, i))
      i += 1
    }
    InternalRow.fromSeq(Moments.result(state, 0))
  }
}

/** Interpolates between the two nearest of the values that are not null. */
private[firesteel] object ArrayQuantile
    extends Definition("array_quantile", "arr", "quantile", "isSorted?") {

  override protected def build(arguments: Arguments): Expression = {
    val array = arguments.numbers(0)
    val isSorted = if (arguments.all.length > 2) arguments.as(2, BooleanType) else Literal(false)
    val all = Seq(array, arguments.as(1, DoubleType), isSorted)
    Compiled(name, DoubleType, Interpolate(Numbers(array.dataType)), all)
  }

  private final case class Interpolate(numbers: Numbers) extends Kernel {
    override def apply(arguments: Array[AnyRef]): AnyRef = {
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
