package io.firesteel.stream

import scala.collection.mutable

import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.connector.read.{InputPartition, PartitionReaderFactory}
import org.apache.spark.sql.connector.read.streaming._

import io.firesteel.bridge.{InputFile, Json}
import io.firesteel.files.{FileAccess, FileSet, Spread}

/** What a stream needs of its query's scan. */
private[firesteel] trait StreamedScan {
  def spark: SparkSession
  def tableName: String
  def fileSet: FileSet
  def access: FileAccess
  def maxFilesPerTrigger: Option[Int]

  /** The tasks of one batch. */
  def tasksFor(files: Vector[InputFile]): Array[InputPartition]
  def streamReaders: PartitionReaderFactory
}

/** How many entries of the [[FileLog]] have been handed to Spark. */
private[stream] final class LogOffset(val entries: Long) extends Offset {
  override def json(): String =
    Json.obj("version" -> FileLog.EntryVersion, "entries" -> entries).toString
}

/** Reads each file once. A file is new if its path is not in the log, whatever its timestamp. */
private[firesteel] final class FileStream(scan: StreamedScan, checkpoint: String)
    extends MicroBatchStream
    with SupportsTriggerAvailableNow {
  private val log = new FileLog(checkpoint, scan.access.hadoop)
  private val seen = mutable.HashSet.empty[String]
  private var bytesSeen = 0L

  /** Listed and not yet logged. Working it off saves a listing for each trigger. */
  private var backlog = Vector.empty[InputFile]
  private var mayList = true

  log.read(0, entries).foreach(remember)

  override def initialOffset(): Offset = new LogOffset(0)

  override def deserializeOffset(json: String): Offset = {
    val offset = Json.parse(json)
    FileLog.checkVersion(offset.path("version").asInt, checkpoint)
    new LogOffset(offset.get("entries").asLong)
  }

  override def getDefaultReadLimit: ReadLimit =
    scan.maxFilesPerTrigger.fold(ReadLimit.allAvailable)(ReadLimit.maxFiles)

  override def prepareForTriggerAvailableNow(): Unit = synchronized {
    backlog = newFiles()
    mayList = false
  }

  override def latestOffset(start: Offset, limit: ReadLimit): Offset = synchronized {
    val handedOver = entriesAt(start)
    require(
      handedOver <= entries,
      s"$checkpoint: this stream's checkpoint is damaged: entry $entries is missing"
    )
    val end = limit match {
      // The query stopped after this was logged, and before Spark recorded it.
      case _: ReadMaxFiles if handedOver < entries => handedOver + 1
      case most: ReadMaxFiles => admit(most.maxFiles)
      case _ => admit(Int.MaxValue)
    }
    if (end == 0) null else new LogOffset(end)
  }

  override def latestOffset(): Offset = throw new UnsupportedOperationException(
    "Spark calls the form with a limit"
  )

  override def planInputPartitions(start: Offset, end: Offset): Array[InputPartition] = {
    // A file may have been mended since it failed this batch, and must not fail it for ever.
    val (logged, access) = (log.read(entriesAt(start), entriesAt(end)), scan.access)
    val now = Spread.map(scan.spark, logged, Spread.areManyToList(logged.map(_.name))) { file =>
      InputFile
        .ifPresent(file.fileSystem(access.hadoop).getFileStatus(file.path))
        .fold((file.size, file.modified))(status => (status.getLen, status.getModificationTime))
    }
    scan.tasksFor(logged.zip(now).map { case (file, (size, modified)) =>
      file.copy(size = size, modified = modified)
    })
  }

  override def createReaderFactory(): PartitionReaderFactory = scan.streamReaders

  /** The log is the memory of which files were read, so none of it is ever dropped. */
  override def commit(end: Offset): Unit = ()

  override def stop(): Unit = ()

  override def toString: String = s"Firesteel ${scan.tableName}"

  private def admit(most: Int): Long = {
    if (backlog.isEmpty && mayList) backlog = newFiles()
    val files = InputFile.numbered(backlog.take(most), bytesSeen)
    if (files.nonEmpty) {
      log.append(files)
      backlog = backlog.drop(most)
      files.foreach(remember)
    }
    entries
  }

  /** An empty file has no rows yet. Leaving it unseen lets its writer fill it. */
  private def newFiles(): Vector[InputFile] =
    scan.fileSet
      .latestFiles()
      .filter(file => file.size > 0 && !seen(file.name))
      .sortBy(_.modified)

  private def remember(file: InputFile): Unit = {
    seen += file.name
    bytesSeen = file.bytesBefore + file.size
  }

  private def entries: Long = log.entries

  private def entriesAt(offset: Offset): Long = offset.asInstanceOf[LogOffset].entries
}
