package io.firesteel.bridge

import org.apache.spark.sql.types._

/** Columns as the core takes them. Their JSON is written once, and is all that travels to a task:
  * with hundreds of columns, Spark's objects cost more than a small read.
  */
private[firesteel] final class Fields(@transient private val original: StructType)
    extends Serializable {
  val names: Array[String] = original.fieldNames

  private val ofStruct = original.json

  @transient lazy val struct: StructType =
    Option(original).getOrElse(DataType.fromJson(ofStruct).asInstanceOf[StructType])

  def without(isLeftOut: String => Boolean): Fields =
    if (!names.exists(isLeftOut)) this
    else new Fields(StructType(struct.filterNot(field => isLeftOut(field.name))))

  /** The list in `{"type": "struct", "fields": [...]}`. */
  private[bridge] def json: String =
    ofStruct.substring(ofStruct.indexOf('['), ofStruct.lastIndexOf(']') + 1)
}

private[firesteel] object Fields {
  val none: Fields = new Fields(new StructType)

  /** Whether it is the type of `genotypes` in the packed layout. */
  def isPacked(kind: DataType): Boolean = kind match {
    case StructType(fields) => fields.nonEmpty && fields.forall(_.dataType == BinaryType)
    case _ => false
  }

  /** With no long texts in the metadata, and strings for CHAR and VARCHAR, which Spark checks. */
  def forTasks(schema: StructType): Fields = {
    val shorten = (field: StructField) => {
      val metadata = new MetadataBuilder().withMetadata(field.metadata)
      field.copy(metadata = Core.longNotes.foldLeft(metadata)(_ remove _).build())
    }
    new Fields(changed(schema, shorten, { case _: CharType | _: VarcharType => StringType }))
  }

  /** Any value may be missing from a file, whatever a user's schema says. */
  def nullable(schema: StructType): StructType =
    changed(schema, _.copy(nullable = true), PartialFunction.empty)

  private def changed(
      schema: StructType,
      change: StructField => StructField,
      retype: PartialFunction[DataType, DataType]
  ): StructType = {
    def within(kind: DataType): DataType = kind match {
      case inner: StructType => changed(inner, change, retype)
      case ArrayType(item, _) => ArrayType(within(item))
      case MapType(key, value, _) => MapType(within(key), within(value))
      case other => retype.lift(other).getOrElse(other)
    }
    StructType(schema.map(field => change(field.copy(dataType = within(field.dataType)))))
  }
}
