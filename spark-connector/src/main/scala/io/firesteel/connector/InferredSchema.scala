package io.firesteel.connector

import org.apache.spark.sql.types.{MetadataBuilder, StructType}

/** A catalog stores the schema that we inferred just as it does a user's list of columns. A note on
  * the first column tells the two apart, and no query sees it.
  */
private[connector] object InferredSchema {
  private val Note = "schema_was_inferred"

  def marked(schema: StructType): StructType = withFirst(schema)(_.putBoolean(Note, true))

  def unmarked(schema: StructType): StructType =
    if (isMarked(schema)) withFirst(schema)(_.remove(Note)) else schema

  def isMarked(schema: StructType): Boolean = schema.headOption.exists(_.metadata.contains(Note))

  private def withFirst(schema: StructType)(change: MetadataBuilder => MetadataBuilder) = {
    val first = schema.take(1).map { column =>
      column.copy(metadata = change(new MetadataBuilder().withMetadata(column.metadata)).build())
    }
    StructType(first ++ schema.drop(1))
  }
}
