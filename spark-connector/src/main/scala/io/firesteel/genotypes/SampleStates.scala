package io.firesteel.genotypes

import java.nio.ByteBuffer
import java.util.Arrays

import scala.collection.mutable

import org.apache.spark.unsafe.types.UTF8String

/** `width` doubles for each sample, in the order first met. One with no ID is known by its place.
  */
private[genotypes] final class SampleStates(val width: Int) {
  private val keys = mutable.ArrayBuffer.empty[AnyRef]
  private val numbers = mutable.HashMap.empty[AnyRef, Int]

  private var last: Option[PackedSamples] = None
  private var lastOffsets = Array.emptyIntArray

  var values: Array[Double] = Array.emptyDoubleArray

  def count: Int = keys.length

  def id(sample: Int): UTF8String = keys(sample) match {
    case id: UTF8String => id
    case _ => null
  }

  /** Where each of a row's samples has its state. Most rows have the samples of the one before. */
  def offsets(samples: PackedSamples): Array[Int] = {
    val count = samples.all.numElements()
    if (!last.exists(samples.hasIdsOf)) {
      last = Some(samples.copy())
      lastOffsets = Array.tabulate(count) { place =>
        val genotype = samples.all.getStruct(place, samples.fields)
        val isNamed =
          samples.idOrdinal >= 0 && genotype != null && !genotype.isNullAt(samples.idOrdinal)
        offsetOf(if (isNamed) genotype.getUTF8String(samples.idOrdinal) else Int.box(place), place)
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
