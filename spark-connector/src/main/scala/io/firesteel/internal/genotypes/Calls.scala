package io.firesteel.internal.genotypes

import org.apache.spark.sql.catalyst.expressions.{UnsafeArrayData, UnsafeRow}
import org.apache.spark.sql.catalyst.util.ArrayData
import org.apache.spark.unsafe.Platform

import io.firesteel.reader.ArrowVector

/** Reads one sample's `calls` after another, from ints or longs, and allocates nothing for each.
  *
  * @param place
  *   the ordinal of `calls` and the number of fields, if the items are whole genotypes
  */
private[genotypes] final class Calls(
    samples: ArrayData,
    isLong: Boolean,
    place: Option[(Int, Int)]
) {
  private[this] val ordinal = place.fold(-1)(_._1)
  private[this] val fields = place.fold(0)(_._2)
  private[this] val slot = UnsafeRow.calculateBitSetWidthInBytes(fields) + 8L * ordinal
  private[this] val packed = samples match {
    case packed: UnsafeArrayData => packed
    case _ => null
  }
  private[this] val inColumns = ArrowVector.behind(samples).filter(_ => ordinal >= 0 && !isLong)
  private[this] val structs = inColumns.map(_._1).orNull
  private[this] val first = inColumns.fold(0)(_._2)
  private[this] val lists = if (structs == null) null else structs.getChild(ordinal)
  private[this] val items = if (structs == null) null else lists.getChild(0)
  private[this] var alleles = new Array[Int](64)

  val count: Int = samples.numElements()

  /** Of the sample last loaded. A missing one is negative. */
  def allele(index: Int): Int = alleles(index)

  /** Returns the number of alleles, which is 0 for a null. */
  def load(sample: Int): Int =
    if (structs != null) loadFromColumns(sample)
    else if (packed == null) loadAny(sample)
    else if (packed.isNullAt(sample)) 0
    else {
      // The upper half of a slot is the offset of its value, from the start of what holds it.
      val base = packed.getBaseObject
      var at = packed.getBaseOffset + (packed.getLong(sample) >> 32)
      if (ordinal >= 0 && (Platform.getLong(base, at + 8L * (ordinal >> 6)) >> ordinal & 1) != 0) 0
      else {
        if (ordinal >= 0) at += Platform.getLong(base, at + slot) >> 32
        val ploidy = Platform.getLong(base, at).toInt
        if (ploidy == 2 && !isLong && Platform.getLong(base, at + 8) == 0) {
          alleles(0) = Platform.getInt(base, at + 16)
          alleles(1) = Platform.getInt(base, at + 20)
          2
        } else loadAny(sample)
      }
    }

  /** The first sample from `from` on that may be other than `0/0`, as nearly all are. */
  def pastReference(from: Int): Int = if (packed == null || ordinal < 0 || isLong) from
  else {
    val base = packed.getBaseObject
    val start = packed.getBaseOffset
    val slots = start + UnsafeArrayData.calculateHeaderPortionInBytes(count)
    var sample = from
    var isReference = true
    while (isReference && sample < count) {
      // The slot of a null is 0.
      val place = Platform.getLong(base, slots + 8L * sample)
      val genotype = start + (place >> 32)
      val callsPlace = if (place == 0) 0L else Platform.getLong(base, genotype + slot)
      val calls = genotype + (callsPlace >> 32)
      isReference = callsPlace != 0 && Platform.getLong(base, calls) == 2 &&
        (Platform.getLong(base, calls + 8) | Platform.getLong(base, calls + 16)) == 0
      if (isReference) sample += 1
    }
    sample
  }

  private def loadFromColumns(sample: Int): Int = {
    val row = first + sample
    val at = lists.start(row)
    val mayBeNull = structs.isNullAt(row) || lists.isNullAt(row) || items.hasNull
    if (mayBeNull || lists.start(row + 1) != at + 2) loadAny(sample)
    else {
      alleles(0) = items.getInt(at)
      alleles(1) = items.getInt(at + 1)
      2
    }
  }

  private def loadAny(sample: Int): Int = {
    val calls =
      if (samples.isNullAt(sample)) null
      else if (ordinal < 0) samples.getArray(sample)
      else {
        val genotype = samples.getStruct(sample, fields)
        if (genotype.isNullAt(ordinal)) null else genotype.getArray(ordinal)
      }
    val ploidy = if (calls == null) 0 else calls.numElements()
    if (alleles.length < ploidy) alleles = new Array[Int](ploidy)
    var i = 0
    while (i < ploidy) {
      alleles(i) =
        if (calls.isNullAt(i)) -1
        else if (isLong) Math.toIntExact(calls.getLong(i))
        else calls.getInt(i)
      i += 1
    }
    ploidy
  }

  /** Whether the sample last loaded has alleles, and lacks none. */
  private def isCalled(ploidy: Int): Boolean = {
    var i = 0
    while (i < ploidy && alleles(i) >= 0) i += 1
    i == ploidy && ploidy > 0
  }

  /** The allele that all of the sample's are, or else [[Calls.Mixed]] or [[Calls.Uncalled]]. */
  def sharedAllele(ploidy: Int): Int =
    if (!isCalled(ploidy)) Calls.Uncalled
    else {
      var i = 1
      while (i < ploidy && alleles(i) == alleles(0)) i += 1
      if (i == ploidy) alleles(0) else Calls.Mixed
    }

  /** Whether the genotype itself is null, and not just its calls. */
  def isNoSample(sample: Int): Boolean = ordinal >= 0 && samples.isNullAt(sample)
}

private[genotypes] object Calls {
  final val Uncalled = -1
  final val Mixed = -2
}
