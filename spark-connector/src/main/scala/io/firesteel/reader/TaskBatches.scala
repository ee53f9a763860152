package io.firesteel.reader

import java.io.Closeable

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.types.StructType

import io.firesteel.bridge.{BatchBuffer, ByteSource, Fields, FileSplit, NativeScan, Request}
import io.firesteel.files.FileAccess
import io.firesteel.internal.SparkInternals.InputFileName

/** The batches of a task's splits, one after another.
  *
  * @param constantColumns
  *   the selected columns that are the same for a whole split, and so are not the core's to fill
  */
private[reader] final class TaskBatches(
    request: Request,
    splits: Seq[FileSplit],
    access: FileAccess,
    val constantColumns: StructType,
    constantsOf: FileSplit => InternalRow,
    log: WarningLog
) extends Closeable {
  private val batch = new BatchBuffer
  private val readBuffer = ByteSource.newBuffer()
  private val isMerge = splits.exists(_.merge.isDefined)
  private var pending = splits.toList
  private var current: Option[(FileSplit, NativeScan)] = None
  private var finished = ScanMetrics()
  private var currentConstants = InternalRow.empty

  def parsedColumns: Fields = request.columns

  def bytes: Array[Byte] = batch.bytes

  def constants: InternalRow = currentConstants

  def metrics: ScanMetrics = synchronized {
    current.fold(finished) { case (_, scan) =>
      finished + ScanMetrics(scan.badRecords, scan.badValues, 0, scan.peakMemory)
    }
  }

  /** Returns the number of rows now in [[bytes]], or 0 at the end. */
  def next(): Int = synchronized {
    var rows = 0
    while (rows == 0 && (current.isDefined || pending.nonEmpty)) {
      def read() = {
        val (split, scan) = current.getOrElse(openNext())
        scan.next(batch, log.warn(split.file.name))
      }
      // A merge that skipped one file would lose the rows of all.
      val outcome = if (isMerge) Some(read()) else access.unlessIgnored(read())
      if (outcome.isEmpty) finished += ScanMetrics(skippedSplits = 1)
      rows = outcome.getOrElse(0)
      if (rows == 0) closeCurrent()
    }
    rows
  }

  override def close(): Unit = synchronized {
    pending = Nil
    closeCurrent()
    InputFileName.unset()
  }

  private def openNext(): (FileSplit, NativeScan) = {
    val split = pending.head
    pending = pending.tail
    currentConstants = constantsOf(split)
    if (!isMerge) InputFileName.set(split.file.asSparkSpellsIt, split.start, split.length)
    val source = new ByteSource(split.file, access.hadoop, readBuffer, split.companions)
    val opened = split -> new NativeScan(request, split, source)
    current = Some(opened)
    opened
  }

  private def closeCurrent(): Unit = current.foreach { case (_, scan) =>
    finished = metrics
    current = None
    scan.close()
  }
}
