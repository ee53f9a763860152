package io.firesteel.stream

import java.io.{BufferedReader, IOException, InputStreamReader}
import java.net.URI
import java.nio.charset.StandardCharsets.UTF_8
import java.util.UUID

import com.fasterxml.jackson.core.JacksonException
import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.fs.Path

import io.firesteel.bridge.Json
import io.firesteel.files.{FileListing, InputFile}

/** Which files each batch of a stream holds. docs/streaming.md gives the stored format.
  *
  * Entries are numbered from 0, and never change once written.
  */
private[stream] final class FileLog(checkpoint: String, hadoop: Configuration) {
  private val folder = new Path(checkpoint, "files")
  private val fileSystem = folder.getFileSystem(hadoop)

  def countEntries(): Long = {
    val names = FileListing
      .ifPresent(fileSystem.listStatus(folder).toSeq)
      .getOrElse(Nil)
      .map(_.getPath.getName)
    names.filter(_.forall(_.isDigit)).foldLeft(0L)((count, name) => count.max(name.toLong + 1))
  }

  def read(entry: Long): Vector[InputFile] = {
    val path = new Path(folder, entry.toString)
    val damaged = (cause: String) =>
      new IOException(s"$path: this stream's checkpoint is damaged: $cause")
    val stream =
      FileListing.ifPresent(fileSystem.open(path)).getOrElse(throw damaged("the entry is missing"))
    val reader = new BufferedReader(new InputStreamReader(stream, UTF_8))
    try {
      val lines = Iterator
        .continually(reader.readLine())
        .takeWhile(_ != null)
        .map(line => Json.parse(line))
        .toVector
      val header = lines.headOption.getOrElse(throw damaged("the entry is empty"))
      FileLog.checkVersion(header.path("version").asInt, path.toString)
      if (header.path("files").asInt != lines.length - 1) throw damaged("the entry is cut short")
      lines.tail.map { file =>
        val folders =
          Json.items(file.get("folders")).map(pair => pair.get(0).asText -> pair.get(1).asText)
        val number = (name: String) => file.get(name).asLong
        InputFile(
          new URI(file.get("uri").asText),
          number("size"),
          number("modified"),
          folders,
          number("bytesBefore")
        )
      }
    } catch {
      case error: JacksonException => throw damaged(error.getOriginalMessage)
    } finally reader.close()
  }

  /** Writes under another name first, so that a crash leaves the whole entry or none. */
  def write(entry: Long, files: Seq[InputFile]): Unit = {
    val lines = Json.obj("version" -> FileLog.Version, "files" -> files.length) +: files.map {
      file =>
        Json.obj(
          "uri" -> file.uri.toString,
          "size" -> file.size,
          "modified" -> file.modified,
          "folders" -> file.folders.map { case (key, value) => Seq(key, value) },
          "bytesBefore" -> file.bytesBefore
        )
    }
    val (path, draft) =
      (new Path(folder, entry.toString), new Path(folder, s".$entry.${UUID.randomUUID()}.tmp"))
    val stream = fileSystem.create(draft, false)
    try lines.foreach(line => stream.write(s"$line\n".getBytes(UTF_8)))
    finally stream.close()
    if (fileSystem.exists(path) || !fileSystem.rename(draft, path)) {
      throw new IOException(s"$path could not be written; is another query using this checkpoint?")
    }
  }
}

private[stream] object FileLog {
  val Version = 1

  def checkVersion(found: Int, where: String): Unit = if (found != Version) {
    throw new IOException(
      s"$where: the checkpoint has format version $found, and this Firesteel reads version $Version; upgrade Firesteel"
    )
  }
}
