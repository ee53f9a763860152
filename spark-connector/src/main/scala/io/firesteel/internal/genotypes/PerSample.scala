package io.firesteel.internal.genotypes

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions.{
  Cast,
  Expression,
  NamedExpression,
  UnsafeProjection
}
import org.apache.spark.sql.catalyst.expressions.aggregate.{
  ImperativeAggregate,
  TypedImperativeAggregate
}
import org.apache.spark.sql.catalyst.util.{ArrayData, GenericArrayData}
import org.apache.spark.sql.types._

import io.firesteel.internal.arrays.{Moments, Numbers}
import io.firesteel.internal.expressions.{Arguments, Definition}

/** What an aggregate keeps for each sample: `width` doubles, which start at 0. */
private[genotypes] abstract class Statistic(val width: Int, val schema: StructType)
    extends Serializable {

  /** There is a sample for each of `offsets`. `others` are the aggregate's further arguments. */
  def add(state: Array[Double], offsets: Array[Int], samples: PackedSamples, others: Seq[Any]): Unit

  def merge(state: Array[Double], at: Int, other: Array[Double], from: Int): Unit

  def result(state: Array[Double], at: Int): Seq[Any]
}

/** The first child gives [[PackedSamples]].
  *
  * @param written
  *   the arguments as the user gave them, for the column's name
  */
private[genotypes] final case class PerSample(
    override val prettyName: String,
    statistic: Statistic,
    children: Seq[Expression],
    hasIds: Boolean,
    written: String,
    mutableAggBufferOffset: Int = 0,
    inputAggBufferOffset: Int = 0
) extends TypedImperativeAggregate[SampleStates] {

  private def item = StructType(
    Seq(StructField("sampleId", StringType)).filter(_ => hasIds) ++ statistic.schema
  )

  override def dataType: DataType = ArrayType(item)
  override def nullable: Boolean = false
  override def toString: String = children.mkString(s"$prettyName(", ", ", ")")
  override def sql(isDistinct: Boolean): String = s"$prettyName($written)"
  override protected def stringArgs: Iterator[Any] = children.iterator
  override def createAggregationBuffer(): SampleStates = new SampleStates(statistic.width)

  override def update(states: SampleStates, input: InternalRow): SampleStates = {
    val arguments = children.map(_.eval(input))
    if (arguments.head != null) {
      val samples = new PackedSamples(arguments.head.asInstanceOf[ArrayData])
      val offsets = states.offsets(samples)
      statistic.add(states.values, offsets, samples, arguments.tail)
    }
    states
  }

  override def merge(states: SampleStates, other: SampleStates): SampleStates = {
    for (sample <- 0 until other.count) {
      val at = states.offsetOf(other, sample)
      statistic.merge(states.values, at, other.values, sample * other.width)
    }
    states
  }

  override def eval(states: SampleStates): Any = {
    val pack = UnsafeProjection.create(item)
    new GenericArrayData(Array.tabulate[Any](states.count) { sample =>
      val fields = statistic.result(states.values, sample * states.width)
      pack(InternalRow.fromSeq(if (hasIds) states.id(sample) +: fields else fields)).copy()
    })
  }

  override def serialize(states: SampleStates): Array[Byte] = states.toBytes

  override def deserialize(bytes: Array[Byte]): SampleStates =
    SampleStates.fromBytes(bytes, statistic.width)

  override def withNewMutableAggBufferOffset(offset: Int): ImperativeAggregate =
    copy(mutableAggBufferOffset = offset)

  override def withNewInputAggBufferOffset(offset: Int): ImperativeAggregate =
    copy(inputAggBufferOffset = offset)

  override protected def withNewChildrenInternal(others: IndexedSeq[Expression]): Expression =
    copy(children = others)
}

private[genotypes] object PerSample {
  def of(
      name: String,
      statistic: Statistic,
      asWritten: Arguments,
      arguments: Arguments,
      values: Expression,
      others: Expression*
  ): Expression = {
    val ids = arguments.optionalField(0, "sampleId").map {
      case ids if ids.dataType.catalogString == "array<string>" => ids
      case ids => Cast(ids, ArrayType(StringType))
    }
    val written = asWritten.all.map {
      case named: NamedExpression => named.name
      case other => other.sql
    }
    PerSample(
      name,
      statistic,
      PackedSamples.of(arguments(0), values +: ids.toSeq) +: others,
      ids.isDefined,
      written.mkString(", ")
    )
  }
}

private[firesteel] sealed abstract class SampleSummaryStats(name: String, field: String)
    extends Definition(name, "genotypes") {
  override protected def build(arguments: Arguments): Expression = {
    val array = arguments.narrowed(0, field).numbers(0)
    PerSample.of(name, SampleMoments(Numbers(array.dataType)), arguments, arguments, array)
  }
}

private[firesteel] object SampleDpSummaryStats
    extends SampleSummaryStats("sample_dp_summary_stats", "depth")
private[firesteel] object SampleGqSummaryStats
    extends SampleSummaryStats("sample_gq_summary_stats", "conditionalQuality")

private final case class SampleMoments(numbers: Numbers)
    extends Statistic(Moments.Width, Moments.schema) {
  override def add(
      state: Array[Double],
      offsets: Array[Int],
      samples: PackedSamples,
      others: Seq[Any]
  ): Unit = {
    var i = 0
    while (i < offsets.length) {
      val genotype = samples.all.getStruct(i, samples.fields)
      if (genotype != null && !genotype.isNullAt(samples.valueOrdinal))
        Moments.add(state, offsets(i), numbers.double(genotype, samples.valueOrdinal))
      i += 1
    }
  }

  override def merge(state: Array[Double], at: Int, other: Array[Double], from: Int): Unit =
    Moments.merge(state, at, other, from)

  override def result(state: Array[Double], at: Int): Seq[Any] = Moments.result(state, at)
}
