package io.firesteel.files

import java.io.IOException
import java.util.UUID

import scala.util.Try

import org.apache.hadoop.fs.{FileSystem, Path}
import org.apache.spark.TaskContext

/** The hidden folder of one write.
  *
  * A failed job returns while its other tasks still run, and any file that they create would bring
  * the folder back. So the driver keeps a mark in it for as long as it is wanted.
  */
private[firesteel] final class Staging(parent: Path) extends Serializable {
  val folder = new Path(parent, s".firesteel-${UUID.randomUUID}")
  private val mark = new Path(folder, "in-use")

  /** On the driver. */
  def during(fileSystem: FileSystem)(write: => Unit): Unit =
    try {
      fileSystem.create(mark, false).close()
      write
    } finally Seq(mark, folder).foreach(fileSystem.delete(_, true))

  /** In a task, before its first file. */
  def enter(fileSystem: FileSystem): Unit = {
    // The write may end between a check and the file that follows it.
    val _ = TaskContext.get().addTaskCompletionListener[Unit] { _ =>
      val _ = Try(fileSystem.exists(mark) || fileSystem.delete(folder, true))
    }
    check(fileSystem)
  }

  /** In a task, before any further files. */
  def check(fileSystem: FileSystem): Unit =
    if (!fileSystem.exists(mark))
      throw new IOException(
        s"$folder is not there: the write has ended, or the driver does not share this file system"
      )
}
