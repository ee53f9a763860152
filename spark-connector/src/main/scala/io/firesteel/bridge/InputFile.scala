package io.firesteel.bridge

import java.io.FileNotFoundException
import java.net.URI

import com.fasterxml.jackson.databind.JsonNode
import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.fs.{FileStatus, FileSystem, LocalFileSystem, Path}

/** A file as it was when listed.
  *
  * @param name
  *   its path as people write it, with nothing escaped
  * @param folders
  *   the keys and values of the `key=value` folders above it, outermost first
  * @param bytesBefore
  *   the size of the files before it in the read
  */
private[firesteel] final case class InputFile(
    name: String,
    size: Long,
    modified: Long,
    folders: Seq[(String, String)] = Nil,
    bytesBefore: Long = 0
) {
  @transient lazy val path: Path = new Path(name)

  def uri: URI = path.toUri

  /** As `input_file_name()` and `inputFiles()` give it. */
  def asSparkSpellsIt: String = uri.toString.replaceFirst("^file:/+", "file:///")

  def fileSystem(hadoop: Configuration): FileSystem = path.getFileSystem(hadoop) match {
    // The name of such a file's checksum would not parse as a path.
    case local: LocalFileSystem if path.getName.contains(':') => local.getRawFileSystem
    // Opening a file through Hadoop's checksums is slow to find that it has none.
    case local: LocalFileSystem if !local.pathToFile(local.getChecksumFile(path)).exists =>
      local.getRawFileSystem
    case other => other
  }

  def matches(status: FileStatus): Boolean = {
    val now = status.getModificationTime
    // An object store's listing may have milliseconds where its reply on one object does not.
    val isRounded = (now % 1000 == 0 || modified % 1000 == 0) && (now - modified).abs < 1000
    status.getLen == size && (now == modified || isRounded)
  }

  def whole: FileSplit = FileSplit(this, 0, size)

  def json: JsonNode = Json.obj(
    "path" -> name,
    "size" -> size,
    "modified" -> modified,
    "folders" -> folders.map { case (key, value) => Seq(key, value) },
    "bytesBefore" -> bytesBefore
  )
}

private[firesteel] object InputFile {
  def of(status: FileStatus): InputFile =
    InputFile(status.getPath.toString, status.getLen, status.getModificationTime)

  def parse(json: JsonNode): InputFile = named(json.get("path").asText, json)

  def named(name: String, json: JsonNode): InputFile = InputFile(
    name,
    json.get("size").asLong,
    json.get("modified").asLong,
    Json.items(json.path("folders")).map(pair => pair.get(0).asText -> pair.get(1).asText),
    json.path("bytesBefore").asLong
  )

  def ifPresent[T](lookUp: => T): Option[T] =
    try Some(lookUp)
    catch { case _: FileNotFoundException => None }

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
    anchor: Option[String] = None,
    companions: Seq[InputFile] = Nil,
    merge: Option[String] = None
) {
  def length: Long = end - start

  def json: JsonNode = Json.obj(
    "path" -> file.name,
    "start" -> start,
    "end" -> end,
    "firstRecord" -> firstRecord,
    "anchor" -> anchor.map(text => Json.parse(text)),
    "bytesBefore" -> file.bytesBefore,
    "merge" -> merge
  )
}
