package io.firesteel

import java.util.Locale

import org.apache.spark.sql.{Column, DataFrame, functions => F}
import org.apache.spark.sql.types.{ByteType, IntegerType, LongType, ShortType}

import io.firesteel.catalog.Columns

/** A join on overlapping intervals, as an equi-join on bins. python/firesteel/_overlap.py builds
  * the same query.
  */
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
    val kind = Kinds.getOrElse(
      how.toLowerCase(Locale.ROOT).replace("_", ""),
      fail(s"Unknown join type '$how': use inner, left, semi or anti.")
    )
    if (binSize < 2) fail(s"The bin size must be at least 2, not $binSize.")
    if (suffix.isEmpty) fail("The suffix must not be empty.")
    val (l, r) = (new Side("left", left, leftOn), new Side("right", right, rightOn))
    if (l.keys.length != r.keys.length) {
      fail("Only one side has a contig column: name one for both sides, or for neither.")
    }

    val bins = new Bins(binSize)
    val joined =
      if (kind == "inner") bins.join(l.rows, l.keys, r.rows, r.keys, kind)
      else {
        // A left row may lie in many bins, but its matches depend only on its interval.
        val keys = l.keys.map("match_" + _)
        val intervals = l.rows.select(l.keys.map(F.col): _*).toDF(keys: _*)
        val matches =
          if (kind == "left") bins.join(intervals.distinct(), keys, r.rows, r.keys, "inner")
          else bins.join(intervals, keys, r.rows, r.keys, "semi")
        val sameInterval = l.keys.zip(keys).map { case (a, b) => F.col(a) === F.col(b) }
        l.rows.join(matches, sameInterval.reduce(_ && _), kind)
      }

    val leftNames = left.columns.toSeq
    val (columns, names) =
      if (kind == "semi" || kind == "anti") (l.columns, leftNames)
      else (l.columns ++ r.columns, leftNames ++ renamed(right.columns.toSeq, leftNames, suffix))
    joined.select(columns.map(F.col): _*).toDF(names: _*)
  }

  private val Kinds = Map(
    "inner" -> "inner",
    "left" -> "left",
    "leftouter" -> "left",
    "semi" -> "semi",
    "leftsemi" -> "semi",
    "anti" -> "anti",
    "leftanti" -> "anti"
  )
  private val ContigNames = Set("contigname", "seqid", "contig", "chrom")

  private def fail(message: String): Nothing = throw new IllegalArgumentException(message)

  /** One input, with its interval appended and every column renamed by position. */
  private final class Side(side: String, df: DataFrame, on: Seq[Column]) {
    private val interval = if (on.nonEmpty) on else readerColumns
    if (interval.length != 2 && interval.length != 3) {
      fail(s"${side}On takes contig, start and end, or start and end alone.")
    }

    val columns: Seq[String] = df.columns.indices.map(i => s"${side}_$i")
    val keys: Seq[String] =
      Seq("contig", "start", "end").takeRight(interval.length).map(key => s"${side}_$key")
    val rows: DataFrame = df.select(F.col("*") +: interval: _*).toDF(columns ++ keys: _*)

    rows.schema.takeRight(2).map(_.dataType).foreach {
      case ByteType | ShortType | IntegerType | LongType => ()
      case other =>
        fail(s"The $side side's start and end must be integers, not ${other.simpleString}.")
    }

    private def readerColumns: Seq[Column] = {
      if (!Columns.has(df, "start") || !Columns.has(df, "end")) {
        fail(s"The $side side lacks a start or an end column: name its interval with ${side}On.")
      }
      val contig = df.columns.find(name => ContigNames(name.toLowerCase(Locale.ROOT)))
      (contig.toSeq ++ Seq("start", "end")).map(Columns.named)
    }
  }

  /** Bin numbers wrap around, which bounds the copies of an interval of any length. */
  private final class Bins(size: Int) {
    private val count = ((1 << 28) / size).max(1 << 10).min(1 << 20)

    def join(
        left: DataFrame,
        leftKeys: Seq[String],
        right: DataFrame,
        rightKeys: Seq[String],
        how: String
    ): DataFrame = {
      val (l, r) = (leftKeys.map(F.col), rightKeys.map(F.col))
      val (leftStart, leftEnd, rightStart, rightEnd) = (l.init.last, l.last, r.init.last, r.last)
      val conditions = l.zip(r).dropRight(2).map { case (a, b) => a === b } ++ Seq(
        F.col("left_bin") === F.col("right_bin"),
        leftStart < rightEnd,
        rightStart < leftEnd,
        // A pair may share many bins. It counts in the one where its overlap starts.
        F.col("left_bin") === wrap(of(F.greatest(leftStart, rightStart)))
      )
      spread(left, leftStart, leftEnd, "left_bin")
        .join(spread(right, rightStart, rightEnd, "right_bin"), conditions.reduce(_ && _), how)
    }

    private def spread(df: DataFrame, start: Column, end: Column, bin: String): DataFrame = {
      // An empty or reversed interval matches only those that hold its start.
      val lastBase = F.when(end > start, end - 1).otherwise(start)
      val touched = F.sequence(of(start), F.least(of(lastBase), of(start) + (count - 1)))
      df.withColumn(bin, F.explode(touched)).withColumn(bin, wrap(F.col(bin)))
    }

    private def of(position: Column) = F.call_function("div", position.cast(LongType), F.lit(size))
    private def wrap(bin: Column) = F.pmod(bin, F.lit(count))
  }

  private def renamed(right: Seq[String], left: Seq[String], suffix: String): Seq[String] =
    right.foldLeft(Vector.empty[String]) { (done, name) =>
      def isIn(names: Seq[String])(candidate: String) = names.exists(_.equalsIgnoreCase(candidate))
      val free = Iterator.iterate(name)(_ + suffix).filterNot(isIn(left ++ right ++ done))
      done :+ (if (isIn(left)(name)) free.next() else name)
    }
}
