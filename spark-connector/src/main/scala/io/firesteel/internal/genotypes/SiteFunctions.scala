package io.firesteel.internal.genotypes

import java.util.Arrays

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions.UnsafeArrayData
import org.apache.spark.sql.catalyst.expressions.UnsafeArrayData.fromPrimitiveArray
import org.apache.spark.sql.types.{ArrayType, IntegerType, StructType}

private[firesteel] object GenotypeStates
    extends SiteFunction("genotype_states", ArrayType(IntegerType)) {
  private[genotypes] case object work extends SiteFunction.Work {
    override def apply(calls: Calls, hiddenNulls: Int): AnyRef = {
      val states = UnsafeArrayData.createFreshArray(calls.count, 4)
      var sample = 0
      while (sample < calls.count) {
        val ploidy = calls.load(sample)
        var sum = 0
        var signs = ploidy - 1
        var i = 0
        while (i < ploidy) {
          sum += calls.allele(i)
          signs |= calls.allele(i)
          i += 1
        }
        states.setInt(sample, if (signs < 0) -1 else sum)
        sample += 1
      }
      states
    }
  }
}

private[firesteel] object CallSummaryStats
    extends SiteFunction(
      "call_summary_stats",
      StructType.fromDDL(
        "callRate double, nCalled int, nUncalled int, nHet int, nHomozygous array<int>, " +
          "nNonRef int, nAllelesCalled int, alleleCounts array<int>, alleleFrequencies array<double>"
      )
    ) {
  override protected def countsSamples: Boolean = true

  private[genotypes] case object work extends SiteFunction.Work {
    override def apply(calls: Calls, hiddenNulls: Int): AnyRef = {
      val site = new SiteCounts(calls, onlyDiploids = false)
      val alleles = site.alleles.trimmed
      val (total, samples) = (alleles.sum, calls.count - site.nulls - hiddenNulls)
      InternalRow(
        site.called.toDouble / samples,
        site.called,
        samples - site.called,
        site.heterozygotes,
        fromPrimitiveArray(site.homozygotes.trimmed),
        site.heterozygotes + site.homozygotes.trimmed.drop(1).sum,
        total,
        fromPrimitiveArray(alleles),
        fromPrimitiveArray(alleles.map(_.toDouble / total))
      )
    }
  }
}

private[firesteel] object HardyWeinberg
    extends SiteFunction(
      "hardy_weinberg",
      StructType.fromDDL("hetFreqHwe double, pValueHwe double")
    ) {
  private[genotypes] case object work extends SiteFunction.Work {
    override def apply(calls: Calls, hiddenNulls: Int): AnyRef = {
      val site = new SiteCounts(calls, onlyDiploids = true)
      val test = new ExactTest(site.heterozygotes, site.homozygotes(0), site.homozygotes(1))
      InternalRow(test.expectedHeterozygotes / site.called, test.midP)
    }
  }
}

/** A count for each allele. */
private final class Tally {
  private[this] var counts = new Array[Int](4)

  def apply(allele: Int): Int = counts(allele)

  def add(allele: Int, count: Int): Unit = {
    if (allele >= counts.length) {
      require(allele < (1 << 24), s"calls has the allele $allele, which no site has")
      counts = Arrays.copyOf(counts, 2 * allele)
    }
    counts(allele) += count
  }

  def trimmed: Array[Int] = Arrays.copyOf(counts, counts.lastIndexWhere(_ > 0) + 1)
}

private final class SiteCounts(calls: Calls, onlyDiploids: Boolean) {
  val alleles = new Tally
  val homozygotes = new Tally
  var called = 0
  var nulls = 0
  var heterozygotes = 0

  // Diploids of alleles 0 and 1 are nearly all, and are counted by their sum alone.
  private[this] val bySum = countAll()
  called += bySum.sum
  heterozygotes += bySum(1)
  for (allele <- 0 to 1) {
    homozygotes.add(allele, bySum(2 * allele))
    alleles.add(allele, 2 * bySum(2 * allele) + bySum(1))
  }

  private def countAll(): Array[Int] = {
    val bySum = new Array[Int](3)
    var sample = 0
    while (sample < calls.count) {
      val ploidy = calls.load(sample)
      if (ploidy == 2 && (calls.allele(0) | calls.allele(1)) >>> 1 == 0)
        bySum(calls.allele(0) + calls.allele(1)) += 1
      else if (ploidy == 0 && calls.isNoSample(sample)) nulls += 1
      else if (ploidy == 2 || !onlyDiploids) countOther(ploidy)
      sample += 1
    }
    bySum
  }

  private def countOther(ploidy: Int): Unit = {
    var i = 0
    while (i < ploidy) {
      if (calls.allele(i) >= 0) alleles.add(calls.allele(i), 1)
      i += 1
    }
    val shared = calls.sharedAllele(ploidy)
    if (shared != Calls.Uncalled) called += 1
    if (shared == Calls.Mixed) heterozygotes += 1 else if (shared >= 0) homozygotes.add(shared, 1)
  }
}
