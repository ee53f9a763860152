package io.firesteel.files

import java.net.URI

import com.fasterxml.jackson.databind.JsonNode
import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.fs.{FileStatus, FileSystem, LocalFileSystem, Path}

import io.firesteel.bridge.Json

/** A file as it was when listed.
  *
  * @param folders
  *   the keys and values of the `key=value` folders above it, outermost first
  * @param bytesBefore
  *   the size of the files before it in the read
  */
private[firesteel] final case class InputFile(
    uri: URI,
    size: Long,
    modified: Long,
    folders: Seq[(String, String)] = Nil,
    bytesBefore: Long = 0
) {
  def path: Path = new Path(uri)

  /** As people write it, with nothing escaped. */
  def name: String = path.toString

  /** As `input_file_name()` and `inputFiles()` give it. */
  def asSparkSpellsIt: String = uri.toString.replaceFirst("^file:/+", "file:///")

  def fileSystem(hadoop: Configuration): FileSystem = path.getFileSystem(hadoop) match {
    // The name of such a file's checksum would not parse as a path.
    case local: LocalFileSystem if path.getName.contains(':') => local.getRawFileSystem
    case other => other
  }

  def matches(status: FileStatus): Boolean = {
    val now = status.getModificationTime
    // An object store's listing may have milliseconds where its reply on one object does not.
    val isRounded = (now % 1000 == 0 || modified % 1000 == 0) && (now - modified).abs < 1000
    status.getLen == size && (now == modified || isRounded)
  }

  def whole: FileSplit = FileSplit(this, 0, size)
}

private[firesteel] object InputFile {
  def of(status: FileStatus): InputFile =
    InputFile(status.getPath.toUri, status.getLen, status.getModificationTime)

  def numbered(files: Seq[InputFile], bytesBefore: Long): Vector[InputFile] =
    files
      .zip(files.scanLeft(bytesBefore)(_ + _.size))
      .map { case (file, before) => file.copy(bytesBefore = before) }
      .toVector
}

/** A range of stored bytes. The core's `Split` says which records it owns. */
private[firesteel] final case class FileSplit(
    file: InputFile,
    start: Long,
    end: Long,
    firstRecord: Option[Int] = None,
    anchor: Option[String] = None
) {
  def length: Long = end - start

  def json: JsonNode = Json.obj(
    "path" -> file.name,
    "start" -> start,
    "end" -> end,
    "firstRecord" -> firstRecord,
    "anchor" -> anchor.map(text => Json.parse(text)),
    "bytesBefore" -> file.bytesBefore
  )
}
