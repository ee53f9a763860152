package io.firesteel.files

import java.io.IOException
import java.nio.charset.StandardCharsets.UTF_8
import java.nio.file.{Files, Paths}

import scala.util.control.NonFatal

import org.apache.hadoop.fs.{FileSystem, Path}

import io.firesteel.bridge.{Host, Json}

/** Makes, moves and deletes files for a commit. `others` runs the rest of its requests. */
private[firesteel] final class Changes(fileSystem: FileSystem, others: Host) extends Host {

  override def run(asked: Array[Byte]): Array[Byte] = {
    val (kind, body) = Json.variant(Json.parse(asked))
    def paths = Json.strings(body.get("paths")).map(new Path(_))
    kind match {
      case "put" => outcomes(paths)(put)
      case "delete" => outcomes(paths)(delete(_, body.get("isRecursive").asBoolean))
      case "move" =>
        outcomes(Json.items(body.get("moves")).map(Json.strings(_).map(new Path(_)))) { pair =>
          if (body.get("mayReplace").asBoolean) move(pair(0), pair(1))
          else moveUnlessTaken(pair(0), pair(1))
        }
      case _ => others.run(asked)
    }
  }

  private def outcomes[T](items: Seq[T])(change: T => Boolean): Array[Byte] =
    Json
      .text(items.map { item =>
        try Json.obj("answer" -> change(item))
        catch { case NonFatal(error) => Json.obj("failure" -> error.toString) }
      })
      .getBytes(UTF_8)

  private val isLocal = fileSystem.getUri.getScheme == "file"

  private def local(path: Path) = Paths.get(path.toUri.getPath)

  private def put(path: Path): Boolean = {
    // Without its native library, Hadoop runs `chmod` for each local file and folder that it makes.
    if (isLocal) {
      if (!Files.isDirectory(local(path).getParent)) Files.createDirectories(local(path).getParent)
      Files.write(local(path), Array.emptyByteArray)
    } else fileSystem.create(path, true).close()
    true
  }

  private def delete(path: Path, isRecursive: Boolean): Boolean =
    fileSystem.delete(path, isRecursive) || !fileSystem.exists(path) ||
      (throw new IOException(s"cannot delete $path"))

  private def move(from: Path, to: Path): Boolean =
    fileSystem.mkdirs(to.getParent) && fileSystem.rename(from, to) ||
      (throw new IOException(s"cannot rename $from to $to"))

  /** HDFS and the object stores refuse a rename onto a file. Locally, only a link is refused. */
  private def moveUnlessTaken(from: Path, to: Path): Boolean = {
    val isLinked = isLocal && {
      try Files.createLink(local(to), local(from)) != null
      // Mounted volumes may have no links.
      catch { case _: IOException | _: UnsupportedOperationException => false }
    }
    if (isLinked) delete(from, isRecursive = false)
    else
      !fileSystem.exists(to) && {
        try move(from, to)
        catch { case _: IOException if fileSystem.exists(to) && fileSystem.exists(from) => false }
      }
  }
}
