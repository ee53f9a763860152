package io.firesteel.reader

import java.util.UUID

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.connector.read.{InputPartition, PartitionReader, PartitionReaderFactory}
import org.apache.spark.sql.types.StructType
import org.apache.spark.sql.vectorized.ColumnarBatch

import io.firesteel.bridge.{FileSplit, Request}
import io.firesteel.files.{FileAccess, FolderValues}

/** @param folderKeys
  *   here, and not in the schema, since a stream may meet a partition folder after it has started
  */
private[firesteel] final case class ScanTask(
    splits: Seq[FileSplit],
    folderKeys: Seq[String],
    hosts: Seq[String]
) extends InputPartition {
  override def preferredLocations(): Array[String] = hosts.toArray
}

private[firesteel] final class ReaderFactory(
    request: Request,
    access: FileAccess,
    folders: FolderValues
) extends PartitionReaderFactory {
  private val scanId = UUID.randomUUID()

  override def supportColumnarReads(partition: InputPartition): Boolean = request.arrow

  override def createReader(partition: InputPartition): PartitionReader[InternalRow] =
    new RowReader(request.columns, batches(partition, arrow = false))

  override def createColumnarReader(partition: InputPartition): PartitionReader[ColumnarBatch] =
    new ColumnReader(request.columns, batches(partition, arrow = true))

  private def batches(partition: InputPartition, arrow: Boolean): TaskBatches = {
    val ScanTask(splits, folderKeys, _) = partition.asInstanceOf[ScanTask]
    val isFolder = (name: String) => folderKeys.exists(_.equalsIgnoreCase(name))
    val hasMetadata = !request.schema.names.contains(FileMetadata.name())
    val isConstant = (name: String) => isFolder(name) || hasMetadata && name == FileMetadata.name()
    val constant =
      if (!request.columns.names.exists(isConstant)) Nil
      else request.columns.struct.filter(field => isConstant(field.name))
    val constants = (split: FileSplit) =>
      InternalRow.fromSeq(constant.map {
        case field if isFolder(field.name) => folders(split.file, field)
        case field => FileMetadata.value(split, field.dataType.asInstanceOf[StructType])
      })
    val native = request.copy(
      schema = request.schema.without(isFolder),
      columns = request.columns.without(isConstant),
      arrow = arrow
    )
    new TaskBatches(native, splits, access, StructType(constant), constants, new WarningLog(scanId))
  }
}
