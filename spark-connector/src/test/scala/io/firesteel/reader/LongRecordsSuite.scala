package io.firesteel.reader

import org.apache.spark.sql.DataFrame

class LongRecordsSuite extends ReaderSuite {
  private def isCopied(rows: DataFrame) =
    rows.queryExecution.executedPlan.toString.contains("Project")

  test("a session with no extension does not copy a FASTA's rows") {
    val all = spark.read.format("fasta").load(write("a.fasta", ">a\nAC\n>b\nGTT\n").toString)
    val longer = all.where("length(seq) > 2")
    val turned = all.select("seq", all.columns.head)
    assert(Seq(all, longer, turned).map(isCopied) == Seq(false, false, true))
    assert(all.collect().map(_.getAs[String]("seq")).toSeq == Seq("AC", "GTT"))
    assert(longer.collect().map(_.getAs[String]("seq")).toSeq == Seq("GTT"))
    assert(spark.experimental.extraStrategies.length == 1)
  }
}
