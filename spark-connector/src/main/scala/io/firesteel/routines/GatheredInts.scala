package io.firesteel.routines

import java.util.Arrays

import org.apache.spark.sql.catalyst.expressions.SpecializedGetters
import org.apache.spark.sql.catalyst.util.ArrayData
import org.apache.spark.unsafe.Platform

import io.firesteel.bridge.Slice
import io.firesteel.reader.ArrowVector

/** A field of ints, or of lists of them, as the function `pack_ints` takes it: the count of
  * samples, each one's length, and the items.
  *
  * @param member
  *   the field's ordinal and the number of fields, if a list's items are whole genotypes
  */
private final class GatheredInts(areLists: Boolean, member: Option[(Int, Int)]) {
  private[this] val base = Platform.BYTE_ARRAY_OFFSET.toLong
  private[this] val (ordinal, fields) = member.getOrElse((-1, 0))
  private[this] var array = Array.emptyByteArray
  private[this] var count = 0

  def bytes: Slice = Slice(array, 0, 4 * count)

  /** False if a list has a null item, which this form cannot hold. */
  def gather(samples: ArrayData): Boolean = {
    val total = samples.numElements()
    count = 0
    reserve(1 + total)
    put(0, total)
    ArrowVector.behind(samples).filter(_ => areLists && ordinal >= 0).exists {
      case (genotypes, first) => copyLists(genotypes, first, total)
    } || gatherEach(samples, total)
  }

  private def copyLists(genotypes: ArrowVector, first: Int, total: Int): Boolean = {
    val (lists, items) = (genotypes.getChild(ordinal), genotypes.getChild(ordinal).getChild(0))
    val hasNulls = genotypes.hasNull || lists.hasNull || items.hasNull
    if (!hasNulls) {
      var sample = 0
      while (sample < total) {
        put(1 + sample, lists.start(first + sample + 1) - lists.start(first + sample))
        sample += 1
      }
      val (from, until) = (lists.start(first), lists.start(first + total))
      val at = reserve(until - from)
      items.copyInts(from, until - from, array, 4 * at)
    }
    !hasNulls
  }

  private def gatherEach(samples: ArrayData, total: Int): Boolean = {
    var sample = 0
    var length = 0
    while (sample < total && length != GatheredInts.Unfit) {
      length =
        if (ordinal < 0) gatherOne(samples, sample)
        else if (samples.isNullAt(sample)) GatheredInts.NoSample
        else gatherOne(samples.getStruct(sample, fields), ordinal)
      put(1 + sample, length)
      sample += 1
    }
    length != GatheredInts.Unfit
  }

  /** Adds the value's items, and returns its length. */
  private def gatherOne(holder: SpecializedGetters, at: Int): Int =
    if (holder.isNullAt(at)) GatheredInts.Null
    else if (!areLists) {
      put(reserve(1), holder.getInt(at))
      1
    } else {
      val list = holder.getArray(at)
      val (length, start) = (list.numElements(), reserve(list.numElements()))
      var i = 0
      while (i < length && !list.isNullAt(i)) {
        put(start + i, list.getInt(i))
        i += 1
      }
      if (i < length) GatheredInts.Unfit else length
    }

  private def put(at: Int, value: Int): Unit = Platform.putInt(array, base + 4L * at, value)

  /** Returns the place of the first of `more` ints. */
  private def reserve(more: Int): Int = {
    val size = Math.toIntExact(4L * count + 4L * more)
    if (size > array.length) array = Arrays.copyOf(array, size.max(2 * array.length))
    count += more
    count - more
  }
}

private object GatheredInts {
  // The first two are lengths of the core's `Series`.
  private val Null = -1
  private val NoSample = -2
  private val Unfit = -3
}
