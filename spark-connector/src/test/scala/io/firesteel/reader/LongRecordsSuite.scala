package io.firesteel.reader

import org.apache.spark.sql.DataFrame
import org.apache.spark.sql.functions.broadcast

class LongRecordsSuite extends ReaderSuite {
  private def path = write("a.fasta", ">a\nAC\n>b\nGTT\n").toString
  private def plan(rows: DataFrame) = rows.queryExecution.executedPlan.toString

  test("a session with no extension does not copy a FASTA's rows") {
    val all = spark.read.format("fasta").load(path)
    val longer = all.where("length(seq) > 2")
    val turned = all.select("seq", all.columns.head)
    // A star marks generated code, which copies the rows that it gives.
    val isCopied = (rows: DataFrame) => Seq("Project", "*").exists(plan(rows).contains(_))
    assert(Seq(all, longer, turned).map(isCopied) == Seq(false, false, true))
    assert(all.collect().map(_.getAs[String]("seq")).toSeq == Seq("AC", "GTT"))
    assert(longer.collect().map(_.getAs[String]("seq")).toSeq == Seq("GTT"))
    assert(spark.experimental.extraStrategies.length == 1)
  }

  test("a row's length is checked only where Spark will copy its sequence") {
    val all = spark.read.format("fasta").load(path)
    val names = spark.range(1L << 40).selectExpr("string(id) AS name")
    val copying = Seq(
      all,
      all.selectExpr("upper(seq)"),
      all.distinct().select("name"),
      all.repartition(2),
      spark.sql(s"SELECT seq FROM fasta.`$path`")
    )
    val inPlace = Seq(
      all.select("name"),
      all.selectExpr("length(seq)", "md5(seq)", "upper(substr(seq, 2, 1))").orderBy("name"),
      all.selectExpr("sum(length(seq))"),
      all.join(broadcast(names), "name").selectExpr("locate(name, seq)"),
      spark.sql(s"SELECT length(seq) FROM fasta.`$path`")
    )
    assert(copying.map(plan).filterNot(_.contains("fits_the_heap")).isEmpty)
    assert(inPlace.map(plan).filter(_.contains("fits_the_heap")).isEmpty)
  }
}
