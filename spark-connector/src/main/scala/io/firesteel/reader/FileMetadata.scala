package io.firesteel.reader

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.connector.catalog.MetadataColumn
import org.apache.spark.sql.types._
import org.apache.spark.unsafe.types.UTF8String

import io.firesteel.bridge.{FileSplit, InputFile}

/** The hidden `_metadata` column, with the fields that Spark's own file sources give it. */
private[firesteel] object FileMetadata extends MetadataColumn {
  private val fields: Seq[(String, DataType, FileSplit => Any)] = Seq(
    (
      "file_path",
      StringType,
      split => UTF8String.fromString(split.file.uri.toString.replaceFirst("^file:///", "file:/"))
    ),
    (
      "file_name",
      StringType,
      split => UTF8String.fromString(split.file.uri.getRawPath.split('/').last)
    ),
    ("file_size", LongType, _.file.size),
    ("file_block_start", LongType, _.start),
    ("file_block_length", LongType, _.length),
    ("file_modification_time", TimestampType, _.file.modified * 1000)
  )

  /** The fields that are the same for a whole file, by the names that filters give them. */
  val byPath: Map[String, InputFile => Any] = fields.collect {
    case (field, _, value) if !field.startsWith("file_block") =>
      s"${name()}.$field" -> ((file: InputFile) => value(file.whole))
  }.toMap

  override def name(): String = "_metadata"

  override def dataType(): DataType = StructType(fields.map { case (name, kind, _) =>
    StructField(name, kind)
  })

  def value(split: FileSplit, selected: StructType): InternalRow =
    InternalRow.fromSeq(selected.flatMap(field => fields.find(_._1 == field.name)).map(_._3(split)))
}
