package io.firesteel.routines

import org.apache.spark.sql.types._

import io.firesteel.bridge.Fields

/** The type of `genotypes`: an array of structs in Glow's layout, or else packed. */
private[firesteel] object Layouts {
  def isPacked(kind: DataType): Boolean = Fields.isPacked(kind)

  /** None if it is of neither layout. */
  def fields(kind: DataType): IndexedSeq[StructField] = kind match {
    case ArrayType(StructType(fields), _) => fields.toIndexedSeq
    case StructType(fields) if isPacked(kind) => fields.toIndexedSeq
    case _ => IndexedSeq.empty
  }

  def packed(fields: Seq[StructField]): StructType =
    StructType(fields.map(field => StructField(field.name, BinaryType)))
}
