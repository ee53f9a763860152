package io.firesteel.files

import java.io.IOException

import scala.util.Try

import org.apache.hadoop.fs.{FileSystem, Path}
import org.apache.spark.TaskContext

/** The hidden folder of one write, as its tasks see it.
  *
  * A failed job returns while its other tasks still run, and any file that they create would bring
  * the folder back. So the driver keeps a `mark` in it for as long as it is wanted.
  */
private[firesteel] final class Staging(val folder: Path, mark: Path) extends Serializable {

  /** Before a task's first file. */
  def enter(fileSystem: FileSystem): Unit = {
    // The write may end between a check and the file that follows it.
    val _ = TaskContext.get().addTaskCompletionListener[Unit] { _ =>
      val _ = Try(fileSystem.exists(mark) || fileSystem.delete(folder, true))
    }
    check(fileSystem)
  }

  /** Before any further files. */
  def check(fileSystem: FileSystem): Unit =
    if (!fileSystem.exists(mark))
      throw new IOException(
        s"$folder is not there: the write has ended, another job has replaced its folder, or the " +
          "driver does not share this file system"
      )
}
