package io.firesteel

import java.nio.file.Files

import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.functions.{col, lit}
import org.scalatest.BeforeAndAfterAll
import org.scalatest.funsuite.AnyFunSuite

import io.firesteel.functions._

/** Each Scala wrapper beside the same call in SQL, whose values the Python tests check. */
class FunctionsSuite extends AnyFunSuite with BeforeAndAfterAll {
  private val fasta =
    Files.write(Files.createTempFile("firesteel", ".fa"), ">c\nGTCACACAG\n".getBytes("UTF-8"))

  private lazy val spark = SparkSession
    .builder()
    .master("local[1]")
    .config("spark.ui.enabled", "false")
    .config("spark.sql.shuffle.partitions", "1")
    .withExtensions(new FiresteelExtensions)
    .getOrCreate()

  private lazy val site = spark.sql(
    """SELECT 'c' AS contig, 5L AS first, 8L AS last, 'ACA' AS ref, array('A') AS alts,
      |  array(4D, -1D, 1D, 9D) AS numbers, array(0.1D, 0.7D, 0.2D) AS odds, struct(1 AS a, 2 AS b) AS pair,
      |  transform(array(1, 2, 7), n -> named_struct('sampleId', string(n), 'calls', array(0, n % 2),
      |    'depth', n, 'conditionalQuality', 10 * n)) AS g""".stripMargin
  )

  private val (g, numbers, odds, pair) = (col("g"), col("numbers"), col("odds"), col("pair"))
  private val (ref, alts) = (col("ref"), col("alts"))

  private val calls = Seq(
    "expand_struct(pair)" -> (() => expand_struct(pair)),
    "mean_substitute(numbers)" -> (() => mean_substitute(numbers)),
    "mean_substitute(numbers, 9D)" -> (() => mean_substitute(numbers, 9.0)),
    "unpack_genotypes(pack_genotypes(g))" -> (() => unpack_genotypes(pack_genotypes(g))),
    "mask_genotypes(g, 'depth < 5')" -> (() => mask_genotypes(g, "depth < 5")),
    "filter_genotypes(g, 'is_het')" -> (() => filter_genotypes(g, "is_het")),
    "select_samples(g, array('7', '3'), true)" -> (() => select_samples(g, Seq("7", "3"), true)),
    "select_samples(g, array(7))" -> (() => select_samples(g, lit(Array("7")))),
    "drop_samples(g, array('7'))" -> (() => drop_samples(g, Seq("7"))),
    "drop_samples(g, array('7', '3'), true)" -> (() => drop_samples(g, Seq("7", "3"), true)),
    "drop_samples(g, array('2'))" -> (() => drop_samples(g, lit(Array("2")))),
    "genotype_states(g)" -> (() => genotype_states(g)),
    "call_summary_stats(g)" -> (() => call_summary_stats(g)),
    "hardy_weinberg(g)" -> (() => hardy_weinberg(g)),
    "dp_summary_stats(g)" -> (() => dp_summary_stats(g)),
    "gq_summary_stats(g)" -> (() => gq_summary_stats(g)),
    "sample_dp_summary_stats(g)" -> (() => sample_dp_summary_stats(g)),
    "sample_gq_summary_stats(g)" -> (() => sample_gq_summary_stats(g)),
    "sample_call_summary_stats(g, ref, alts)" -> (() => sample_call_summary_stats(g, ref, alts)),
    "array_summary_stats(numbers)" -> (() => array_summary_stats(numbers)),
    "hard_calls(odds, 1, false)" -> (() => hard_calls(odds, lit(1), lit(false))),
    "hard_calls(odds, 1, false, 0.5D)" -> (() => hard_calls(odds, lit(1), lit(false), 0.5)),
    "array_quantile(numbers, 0.5D)" -> (() => array_quantile(numbers, 0.5)),
    "array_quantile(numbers, 0.5D, true)" -> (() => array_quantile(numbers, 0.5, lit(true))),
    "add_struct_fields(pair, 'c', 3)" -> (() => add_struct_fields(pair, lit("c"), lit(3))),
    "subset_struct(pair, 'b')" -> (() => subset_struct(pair, "b")),
    "assert_true_or_error(true, 'no')" -> (() => assert_true_or_error(lit(true), "no")),
    "normalize_variant(contig, first, last, ref, alts, 'FASTA')" -> (() =>
      normalize_variant(col("contig"), col("first"), col("last"), ref, alts, fasta.toString)
    )
  )

  for ((sql, column) <- calls) test(sql) {
    val expected = site.selectExpr(sql.replace("FASTA", fasta.toString))
    val found = site.select(column())
    assert(found.schema.map(_.dataType) == expected.schema.map(_.dataType))
    assert(found.collect().toSeq == expected.collect().toSeq)
  }

  override def afterAll(): Unit = {
    spark.stop()
    Files.delete(fasta)
  }
}
