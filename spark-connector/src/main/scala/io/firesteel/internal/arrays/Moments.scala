package io.firesteel.internal.arrays

import org.apache.spark.sql.types.StructType

/** Welford's running mean and variance, and the least and greatest, in five doubles from `at`. */
private[firesteel] object Moments {
  final val Width = 5
  private final val Mean = 1
  private final val Squares = 2
  private final val Least = 3
  private final val Greatest = 4

  val schema: StructType = StructType.fromDDL("mean double, stdDev double, min double, max double")

  def add(state: Array[Double], at: Int, value: Double): Unit =
    join(state, at, 1, value, 0, value, value)

  def merge(state: Array[Double], at: Int, other: Array[Double], from: Int): Unit =
    if (other(from) > 0) {
      val of = (field: Int) => other(from + field)
      join(state, at, of(0), of(Mean), of(Squares), of(Least), of(Greatest))
    }

  /** With no values all four are null, and one value has no standard deviation. */
  def result(state: Array[Double], at: Int): Seq[Any] =
    if (state(at) == 0) Seq.fill(4)(null)
    else {
      val deviation = math.sqrt(state(at + Squares) / (state(at) - 1))
      Seq(state(at + Mean), deviation, state(at + Least), state(at + Greatest))
    }

  private def join(
      state: Array[Double],
      at: Int,
      count: Double,
      mean: Double,
      squares: Double,
      least: Double,
      greatest: Double
  ): Unit = {
    val before = state(at)
    val gap = mean - state(at + Mean)
    val shift = gap * count / (before + count)
    state(at) = before + count
    state(at + Mean) += shift
    state(at + Squares) += squares + gap * shift * before
    if (before == 0 || least < state(at + Least)) state(at + Least) = least
    if (before == 0 || greatest > state(at + Greatest)) state(at + Greatest) = greatest
  }
}
