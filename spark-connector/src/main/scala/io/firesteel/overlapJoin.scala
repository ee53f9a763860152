package io.firesteel

import java.util.{Locale, Properties}

import org.apache.spark.sql.{Column, DataFrame, functions => F}
import org.apache.spark.sql.types.{ByteType, IntegerType, LongType, ShortType}

import io.firesteel.frames.Columns

/** A join on overlapping intervals, as an equi-join on the bins of `overlap_join.properties`. */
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

    val join = binned(binSize, l.keys.length == 3, r.rows) _
    val joined =
      if (kind == "inner") join(l.rows, "left", kind)
      else {
        // A left row may lie in many bins, but its matches depend only on its interval.
        val keys = l.keys.map(_.replace("left", "match"))
        val intervals = l.rows.select(l.keys.map(F.col): _*).toDF(keys: _*)
        val matches =
          if (kind == "left") join(intervals.distinct(), "match", "inner")
          else join(intervals, "match", "semi")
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

  private lazy val templates = {
    val (found, stream) = (new Properties, getClass.getResourceAsStream("overlap_join.properties"))
    try found.load(stream)
    finally stream.close()
    found
  }

  private def binned(size: Int, hasContig: Boolean, right: DataFrame)(
      left: DataFrame,
      prefix: String,
      how: String
  ): DataFrame = {
    def sql(name: String, side: String): String = name match {
      case "side" => side
      case "size" => size.toString
      case _ =>
        """\{(\w+)}""".r.replaceAllIn(templates.getProperty(name), m => sql(m.group(1), side))
    }
    def spread(df: DataFrame, side: String) = Seq("touched", "wrapped").foldLeft(df) {
      (rows, step) => rows.withColumn(s"${side}_bin", F.expr(sql(step, side)))
    }
    val sameContig = if (hasContig) s"${prefix}_contig = right_contig AND " else ""
    spread(left, prefix).join(
      spread(right, "right"),
      F.expr(sameContig + sql("matches", prefix)),
      how
    )
  }

  private def renamed(right: Seq[String], left: Seq[String], suffix: String): Seq[String] =
    right.foldLeft(Vector.empty[String]) { (done, name) =>
      def isIn(names: Seq[String])(candidate: String) = names.exists(_.equalsIgnoreCase(candidate))
      val free = Iterator.iterate(name)(_ + suffix).filterNot(isIn(left ++ right ++ done))
      done :+ (if (isIn(left)(name)) free.next() else name)
    }
}
