package io.firesteel.genotypes

import java.nio.ByteBuffer
import java.util.Arrays

import scala.collection.mutable

import org.apache.spark.sql.catalyst.expressions.UnsafeArrayData
import org.apache.spark.sql.catalyst.util.ArrayData
import org.apache.spark.unsafe.types.UTF8String

/** `width` doubles for each sample, in the order first met. One with no ID is known by its place.
  */
private[genotypes] final class SampleStates(val width: Int) {
  private val keys = mutable.ArrayBuffer.empty[AnyRef]
  private val numbers = mutable.HashMap.empty[AnyRef, Int]
  private var lastIds: Option[ArrayData] = None
  private var lastOffsets = Array.emptyIntArray

  var values: Array[Double] = Array.emptyDoubleArray

  def count: Int = keys.length

  def id(sample: Int): UTF8String = keys(sample) match {
    case id: UTF8String => id
    case _ => null
  }

  /** Where each of a row's samples has its state. Most rows have the samples of the one before. */
  def offsets(ids: ArrayData, samples: Int): Array[Int] = {
    val isSame = if (ids == null) lastIds.isEmpty else lastIds.contains(ids)
    if (!isSame || lastOffsets.length != samples) {
      lastOffsets = Array.tabulate(samples) { place =>
        val isNamed = ids != null && !ids.isNullAt(place)
        offsetOf(if (isNamed) ids.getUTF8String(place) else Int.box(place), place)
      }
      lastIds = Option(ids).map {
        case packed: UnsafeArrayData => packed.copy()
        case _ => ArrayData.toArrayData(Array.empty[Any])
      }
    }
    lastOffsets
  }

  def offsetOf(other: SampleStates, sample: Int): Int = offsetOf(other.keys(sample), sample)

  private def offsetOf(key: AnyRef, guess: Int): Int = width * {
    if (guess < count && keys(guess) == key) guess
    else numbers.getOrElse(key, add(key))
  }

  private def add(key: AnyRef): Int = {
    val kept = key match {
      case id: UTF8String => id.copy()
      case place => place
    }
    numbers(kept) = count
    keys += kept
    if (values.length < count * width) values = Arrays.copyOf(values, (count + count / 4) * width)
    count - 1
  }

  /** The count; each ID after its length, or else -1 less its place; the values. */
  def toBytes: Array[Byte] = {
    val idBytes = Iterator.range(0, count).map(id).filter(_ != null).map(_.numBytes).sum
    val out = ByteBuffer.allocate(4 + idBytes + count * (4 + 8 * width)).putInt(count)
    keys.foreach {
      case id: UTF8String => out.putInt(id.numBytes).put(id.getBytes)
      case place => out.putInt(-1 - place.asInstanceOf[Int])
    }
    val _ = out.asDoubleBuffer().put(values, 0, count * width)
    out.array
  }
}

private[genotypes] object SampleStates {
  def fromBytes(bytes: Array[Byte], width: Int): SampleStates = {
    val (in, states) = (ByteBuffer.wrap(bytes), new SampleStates(width))
    val count = in.getInt
    states.values = new Array[Double](count * width)
    for (_ <- 0 until count) {
      val size = in.getInt
      val id = new Array[Byte](size.max(0))
      val _ = in.get(id)
      states.add(if (size < 0) Int.box(-1 - size) else UTF8String.fromBytes(id))
    }
    val _ = in.asDoubleBuffer().get(states.values)
    states
  }
}
