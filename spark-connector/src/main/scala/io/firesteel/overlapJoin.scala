package io.firesteel

import org.apache.spark.sql.{Column, DataFrame}

import io.firesteel.internal.registry.Transformers

/** A join on overlapping intervals, as an equi-join on bins. */
object overlapJoin {

  /** Joins rows for which `left.start < right.end && right.start < left.end`, on the same contig.
    *
    * @param how
    *   `inner`, `left`, `semi` or `anti`
    * @param leftOn
    *   contig, start and end, or start and end alone; by default, the columns of our readers
    * @param rightOn
    *   the same, for the right side
    * @param suffix
    *   added to each right column whose name the left side has
    * @param binSize
    *   an interval is copied once for each bin that it touches, and compared with all in that bin
    */
  def apply(
      left: DataFrame,
      right: DataFrame,
      how: String = "inner",
      leftOn: Seq[Column] = Nil,
      rightOn: Seq[Column] = Nil,
      suffix: String = "_right",
      binSize: Int = 16384
  ): DataFrame = {
    val options = Map[String, Any]("how" -> how, "suffix" -> suffix, "bin_size" -> binSize)
    val on = Map("left_on" -> leftOn, "right_on" -> rightOn).filter(_._2.nonEmpty)
    Transformers.join("overlap_join", left, right, options, on)
  }
}
