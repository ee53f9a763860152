package io.firesteel.internal.normalize

import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions.{ApplyFunctionExpression, Expression}
import org.apache.spark.sql.catalyst.util.GenericArrayData
import org.apache.spark.sql.connector.catalog.functions.ScalarFunction
import org.apache.spark.sql.types._
import org.apache.spark.unsafe.types.UTF8String

import io.firesteel.internal.expressions.{Arguments, Definition}

/** Gives the `normalizationResult` struct. A fault of the row is its `errorMessage`; one of the
  * reference file fails the job.
  */
private[firesteel] object NormalizeVariant
    extends Definition(
      "normalize_variant",
      "contigName",
      "start",
      "end",
      "refAllele",
      "altAlleles",
      "refGenomePathString"
    ) {

  override protected def build(arguments: Arguments): Expression = {
    val normalizer = Normalizer(Reference.open(SparkSession.active, arguments.text(5)))
    val typed =
      normalizer.inputTypes().toSeq.zipWithIndex.map { case (kind, i) => arguments.as(i, kind) }
    ApplyFunctionExpression(normalizer, typed)
  }
}

private final case class Normalizer(reference: Reference) extends ScalarFunction[InternalRow] {

  override def name(): String = NormalizeVariant.name
  override def canonicalName(): String = s"firesteel.${name()}(${reference.path})"
  override def toString: String = name()
  override def isResultNullable: Boolean = false

  override def inputTypes(): Array[DataType] =
    Array(StringType, LongType, LongType, StringType, ArrayType(StringType))

  override def resultType(): DataType = new StructType()
    .add("start", LongType)
    .add("end", LongType)
    .add("referenceAllele", StringType)
    .add("alternateAlleles", ArrayType(StringType))
    .add(
      "normalizationStatus",
      new StructType().add("changed", BooleanType).add("errorMessage", StringType)
    )

  override def produceResult(row: InternalRow): InternalRow =
    if (row.isNullAt(0) || row.isNullAt(1) || row.isNullAt(3)) {
      failure("The row lacks a contigName, a start or a referenceAllele.")
    } else {
      val contigName = row.getUTF8String(0).toString
      val original = Alleles(row.getLong(1), row.getUTF8String(3).toString +: alts(row))
      reference.contig(contigName).flatMap(original.normalized) match {
        case Left(problem) => failure(s"$problem ($contigName:${original.start + 1}).")
        case Right(`original`) => unchanged(row)
        case Right(moved) => changed(moved)
      }
    }

  private def alts(row: InternalRow): List[String] =
    if (row.isNullAt(4)) Nil
    else {
      val alts = row.getArray(4)
      List.tabulate(alts.numElements())(i =>
        if (alts.isNullAt(i)) "." else alts.getUTF8String(i).toString
      )
    }

  private def unchanged(row: InternalRow): InternalRow = InternalRow(
    row.getLong(1),
    if (row.isNullAt(2)) null else row.getLong(2),
    row.getUTF8String(3),
    if (row.isNullAt(4)) null else row.getArray(4),
    InternalRow(false, null)
  )

  private def changed(alleles: Alleles): InternalRow = InternalRow(
    alleles.start,
    alleles.start + alleles.all.head.length,
    UTF8String.fromString(alleles.all.head),
    new GenericArrayData(alleles.all.tail.map(UTF8String.fromString).toArray[Any]),
    InternalRow(true, null)
  )

  private def failure(message: String): InternalRow =
    InternalRow(null, null, null, null, InternalRow(false, UTF8String.fromString(message)))
}
