package io.firesteel.bridge

import org.apache.spark.sql.types.{DataType, StructType}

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
}
