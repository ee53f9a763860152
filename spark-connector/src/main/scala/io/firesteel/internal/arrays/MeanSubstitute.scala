package io.firesteel.internal.arrays

import org.apache.spark.sql.catalyst.expressions.UnsafeArrayData
import org.apache.spark.sql.catalyst.util.ArrayData
import org.apache.spark.sql.types.{ArrayType, DoubleType}

import io.firesteel.internal.expressions.Portable
import io.firesteel.routines.{Routine, Signature, Term}

/** An array as doubles, with the mean of the others in place of null, NaN and `missingValue`. */
private[firesteel] object MeanSubstitute
    extends Portable("mean_substitute", "array", "missingValue?") {

  override protected def plan(arguments: Signature): Term = {
    val array = arguments.numbers(0)
    val missing = arguments.orElse(1, -1.0, DoubleType)
    Term.Call(ArrayType(DoubleType), Fill(Numbers(array.dataType)), Seq(array, missing))
  }

  private final case class Fill(numbers: Numbers) extends Routine {
    override protected def run(arguments: Array[AnyRef]): AnyRef = {
      val (array, hasMissing) = (arguments(0).asInstanceOf[ArrayData], arguments(1) != null)
      val missing = if (hasMissing) arguments(1).asInstanceOf[Double] else Double.NaN
      val length = array.numElements()
      val filled = UnsafeArrayData.createFreshArray(length, 8)
      var (sum, count, i) = (0.0, 0, 0)
      while (i < length) {
        val value = if (array.isNullAt(i)) Double.NaN else numbers.double(array, i)
        val isKept = value == value && value != missing
        filled.setDouble(i, if (isKept) value else Double.NaN)
        if (isKept) {
          sum += value
          count += 1
        }
        i += 1
      }
      val mean = if (count > 0) sum / count else missing
      i = if (count == length) length else 0
      while (i < length) {
        if (count == 0 && !hasMissing) filled.setNullAt(i)
        else if (java.lang.Double.isNaN(filled.getDouble(i))) filled.setDouble(i, mean)
        i += 1
      }
      filled
    }
  }
}
