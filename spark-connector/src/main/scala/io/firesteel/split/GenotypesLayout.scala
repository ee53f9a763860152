package io.firesteel.split

import org.apache.spark.sql.catalyst.expressions.UnsafeRow
import org.apache.spark.sql.types._
import org.apache.spark.unsafe.Platform

import io.firesteel.split.ListLayout._

/** Rewrites an array of `genotype` structs for one ALT, on the terms of [[ListLayout]]. Whatever
  * lies between the lists that change is copied unread.
  */
private[split] final class GenotypesLayout(genotype: StructType) {
  private val slotsStart = UnsafeRow.calculateBitSetWidthInBytes(genotype.length)
  private val fixedSize = slotsStart + genotype.length * Word
  private val callsIndex = genotype.fieldNames.indexWhere(_.equalsIgnoreCase("calls"))

  private final class VariableField(val index: Int) {
    val slot: Int = slotsStart + index * Word
    val count: Option[AlleleCount] = AlleleCount.ofGenotypeField(genotype(index))
    val changingList: Option[ListLayout] = genotype(index).dataType match {
      case ArrayType(element, _) if index == callsIndex || count.isDefined =>
        Some(new ListLayout(element))
      case _ => None
    }
  }

  private val variableFields: Array[VariableField] = genotype.indices
    .filterNot(i => UnsafeRow.isFixedLength(genotype(i).dataType))
    .map(new VariableField(_))
    .toArray

  /** Writes the genotypes at `from` as they read for `alt`, and returns the bytes written. */
  def write(base: AnyRef, from: Long, alt: ChosenAlt, out: AnyRef, to: Long): Int = {
    val samples = length(base, from)
    val header = headerSize(samples)
    copyWords(base, from, out, to, header)
    var size = header + samples * Word
    var i = 0
    while (i < samples) {
      if (!isSet(base, from + Word, i)) {
        val slot = header + i.toLong * Word
        val place = Platform.getLong(base, from + slot)
        val written = writeSample(base, from + offsetOf(place), sizeOf(place), alt, out, to + size)
        Platform.putLong(out, to + slot, placeOf(size, written))
        size += written
      }
      i += 1
    }
    size
  }

  private def writeSample(
      base: AnyRef,
      from: Long,
      size: Int,
      alt: ChosenAlt,
      out: AnyRef,
      to: Long
  ): Int = {
    copyWords(base, from, out, to, fixedSize)
    val ploidy = ploidyOf(base, from)
    var consumed = fixedSize
    var saved = 0
    var i = 0
    while (i < variableFields.length) {
      val field = variableFields(i)
      val place = Platform.getLong(base, from + field.slot)
      val offset = offsetOf(place)
      if (field.changingList.isDefined && !isSet(base, from, field.index)) {
        copyWords(base, from + consumed, out, to + consumed - saved, offset - consumed)
        val list = from + offset
        val target = to + offset - saved
        val written = writeList(field, base, list, sizeOf(place), alt, ploidy, out, target)
        Platform.putLong(out, to + field.slot, placeOf(offset - saved, written))
        consumed = offset + sizeOf(place)
        saved += sizeOf(place) - written
      } else if (offset != 0) {
        Platform.putLong(out, to + field.slot, placeOf(offset - saved, sizeOf(place)))
      }
      i += 1
    }
    copyWords(base, from + consumed, out, to + consumed - saved, size - consumed)
    size - saved
  }

  private def writeList(
      field: VariableField,
      base: AnyRef,
      from: Long,
      size: Int,
      alt: ChosenAlt,
      ploidy: Int,
      out: AnyRef,
      to: Long
  ): Int = {
    val layout = field.changingList.get
    if (field.index == callsIndex) layout.writeCalls(base, from, alt, out, to)
    else
      alt.keep(field.count.get, length(base, from), ploidy) match {
        case Some(positions) => layout.writeKept(base, from, positions, out, to)
        case None =>
          copyWords(base, from, out, to, size)
          size
      }
  }

  private def ploidyOf(base: AnyRef, sample: Long): Int =
    if (callsIndex < 0 || isSet(base, sample, callsIndex)) ChosenAlt.Diploid
    else {
      val place = Platform.getLong(base, sample + slotsStart + callsIndex * Word)
      length(base, sample + offsetOf(place))
    }
}

private[split] object GenotypesLayout {
  def check(genotype: StructType): Unit =
    genotype.filter(_.name.equalsIgnoreCase("calls")).map(_.dataType).foreach {
      case ArrayType(ByteType | ShortType | IntegerType | LongType, _) => ()
      case other =>
        throw new IllegalArgumentException(
          s"split_multiallelics needs genotypes.calls to be an array of integers, not ${other.simpleString}."
        )
    }
}
