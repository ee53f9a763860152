package io.firesteel.split

import scala.collection.mutable

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions.{UnsafeArrayData, UnsafeProjection}
import org.apache.spark.sql.catalyst.util.{ArrayBasedMapData, GenericArrayData, MapData}
import org.apache.spark.sql.connector.catalog.functions.ScalarFunction
import org.apache.spark.sql.types._
import org.apache.spark.unsafe.Platform
import org.apache.spark.unsafe.types.UTF8String

/** `cut_to_alt(struct(column), altCount, altIndex)`: what `column` holds for one ALT of its row.
  *
  * The struct is how the column's name and metadata reach a function. With fewer than two ALTs, or
  * in a column that does not follow the alleles, the value is handed back as it came.
  */
private[firesteel] final case class CutToAlt(column: StructField) extends ScalarFunction[AnyRef] {
  private type Cutter = (InternalRow, ChosenAlt) => AnyRef

  private val genotype: Option[StructType] = column.dataType match {
    case ArrayType(struct: StructType, _) if column.name.equalsIgnoreCase("genotypes") =>
      Some(struct)
    case _ => None
  }
  genotype.foreach(GenotypesLayout.check)

  override def name(): String = CutToAlt.Name
  override def canonicalName(): String = s"firesteel.${name()}"
  override def toString: String = name()
  override def resultType(): DataType = column.dataType
  override def isResultNullable: Boolean = column.nullable
  override def inputTypes(): Array[DataType] =
    Array(StructType(Seq(column)), IntegerType, IntegerType)

  override def produceResult(arguments: InternalRow): AnyRef = {
    val holder = arguments.getStruct(0, 1)
    if (holder.isNullAt(0)) null
    else if (arguments.isNullAt(1) || arguments.getInt(1) < 2) unchanged(holder)
    else cutter(holder, new ChosenAlt(arguments.getInt(1), arguments.getInt(2) + 1))
  }

  @transient private lazy val cutter: Cutter = (genotype, column.dataType) match {
    case (Some(struct), _) => genotypesCutter(new GenotypesLayout(struct))
    case (_, ArrayType(element, _)) if AlleleCount.ofInfoColumn(column).isDefined =>
      infoCutter(new ListLayout(element), AlleleCount.ofInfoColumn(column).get)
    case (_, MapType(_: StringType, _: StringType, _)) =>
      val counts = mutable.Map.empty[String, Option[AlleleCount]]
      (holder, alt) =>
        cutAttributes(
          holder.getMap(0),
          key => counts.getOrElseUpdate(key, AlleleCount.ofAttribute(column, key)),
          alt
        )
    case _ => (holder, _) => unchanged(holder)
  }

  private def unchanged(holder: InternalRow): AnyRef = holder.get(0, column.dataType)

  private def genotypesCutter(layout: GenotypesLayout): Cutter = (holder, alt) =>
    rewrite(unsafeArray(holder))(layout.write(_, _, alt, _, _))

  private def infoCutter(layout: ListLayout, count: AlleleCount): Cutter = (holder, alt) =>
    alt.keep(count, holder.getArray(0).numElements()) match {
      case Some(positions) => rewrite(unsafeArray(holder))(layout.writeKept(_, _, positions, _, _))
      case None => unchanged(holder)
    }

  private def cutAttributes(
      attributes: MapData,
      countOf: String => Option[AlleleCount],
      alt: ChosenAlt
  ): MapData = {
    val (keys, values) = (attributes.keyArray(), attributes.valueArray())
    val cut = Array.tabulate[Any](attributes.numElements()) { i =>
      if (values.isNullAt(i)) null
      else {
        val text = values.getUTF8String(i)
        val kept = countOf(keys.getUTF8String(i).toString).flatMap { count =>
          val items = text.toString.stripSuffix(",").split(",", -1)
          alt.keep(count, items.length).map(_.map(items(_)).mkString(","))
        }
        kept.fold(text)(UTF8String.fromString)
      }
    }
    new ArrayBasedMapData(keys, new GenericArrayData(cut))
  }

  @transient private lazy val toUnsafe = UnsafeProjection.create(Array(column.dataType))

  private def unsafeArray(holder: InternalRow): UnsafeArrayData = holder.getArray(0) match {
    case unsafe: UnsafeArrayData => unsafe
    case _ => toUnsafe(holder).getArray(0)
  }

  private def rewrite(input: UnsafeArrayData)(write: (AnyRef, Long, AnyRef, Long) => Int) = {
    val bytes = new Array[Byte](input.getSizeInBytes)
    val start = Platform.BYTE_ARRAY_OFFSET.toLong
    val output = new UnsafeArrayData
    output.pointTo(bytes, start, write(input.getBaseObject, input.getBaseOffset, bytes, start))
    output
  }
}

private[firesteel] object CutToAlt {
  val Name = "cut_to_alt"
}
