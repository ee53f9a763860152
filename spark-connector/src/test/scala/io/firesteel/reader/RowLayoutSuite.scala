package io.firesteel.reader

import org.apache.spark.sql.catalyst.expressions.UnsafeRow

class RowLayoutSuite extends ReaderSuite {
  private val samples = (1 to 70).map(n => s"S$n").mkString("\t")
  private val long = (length: Int) => s"\t0/1:${"x" * length}:12345,6"
  private val manyFields = (1 to 64).map(n => s"genotypes.F$n int").mkString(", ")
  private val text =
    s"""##INFO=<ID=CSQ,Number=.,Type=String,Description="Format: Allele|Consequence|EXON">
       |##INFO=<ID=AF,Number=A,Type=Float,Description="">
       |##FORMAT=<ID=X,Number=1,Type=String,Description="">
       |##FORMAT=<ID=GT,Number=1,Type=String,Description="">
       |##FORMAT=<ID=AD,Number=R,Type=Integer,Description="">
       |#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t$samples
       |1\t1\ta;b\tA\tC\t1\t.\tAF=nan,.;CSQ=C|a&b|1/2,||\tGT${"\t0|0\t0|1" * 35}
       |1\t2\t.\tA\tC,G\t.\t.\tAF=.,.\tAD:GT:X${"\t1,2,3:0/1/2:eight___\t-1,.:.\t\t.:1:é\t5" * 14}
       |1\t3\t.\tA\tC\t.\t.\t.\tGT:X:AD${(0 until 70).map(n => long(850 + 3 * n)).mkString}
       |""".stripMargin

  // Spark groups and joins on these bytes. With columns as input, it writes every one itself.
  private val options = Seq(
    "layout" -> "glow",
    "layout" -> "bronze",
    "flattenInfoFields" -> "false",
    "schemaHints" -> manyFields
  )
  for (option <- options) {
    test(s"rows have the very bytes that Spark would write, with ${option.toString.take(30)}") {
      val path = write("layout.vcf", text).toString
      def rowBytes(useArrow: Boolean): List[List[Byte]] = {
        val frame =
          spark.read.format("vcf").options(Map(option)).option("useArrow", useArrow).load(path)
        frame.queryExecution.toRdd.map(_.asInstanceOf[UnsafeRow].getBytes.toList).collect().toList
      }
      val ours = rowBytes(useArrow = false)
      assert(ours.length == 3 && ours == rowBytes(useArrow = true))
    }
  }
}
