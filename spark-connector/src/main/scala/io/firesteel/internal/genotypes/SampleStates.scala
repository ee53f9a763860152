package io.firesteel.internal.genotypes

import java.nio.ByteBuffer
import java.util.{Arrays, BitSet}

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

  /** Where each of a row's samples has its state, or [[SampleStates.NoSample]]. Most rows have the
    * samples of the one before.
    */
  def offsets(samples: PackedSamples): Array[Int] = {
    if (!last.exists(samples.hasIdsOf)) {
      last = Some(samples.copy())
      val met = new BitSet
      lastOffsets = Array.tabulate(samples.all.numElements()) { place =>
        keyOf(samples, place).fold(SampleStates.NoSample) { key =>
          val offset = offsetOf(key, place)
          require(
            !met.get(offset / width),
            s"A row has two genotypes of the sample $key: rename one."
          )
          met.set(offset / width)
          offset
        }
      }
    }
    lastOffsets
  }

  /** Where there are no IDs at all, even a null genotype keeps its place in the result. */
  private def keyOf(samples: PackedSamples, place: Int): Option[AnyRef] = {
    val genotype = samples.all.getStruct(place, samples.fields)
    val has = (ordinal: Int) => genotype != null && !genotype.isNullAt(ordinal)
    if (samples.idOrdinal >= 0 && has(samples.idOrdinal))
      Some(genotype.getUTF8String(samples.idOrdinal))
    else Some(Int.box(place)).filter(_ => samples.idOrdinal < 0 || has(samples.valueOrdinal))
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

  /** In place of an offset, for a genotype that is null or has neither an ID nor a value. */
  final val NoSample = -1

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
