package io.firesteel.files

import java.io.IOException

import scala.collection.concurrent.TrieMap

import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.fs.{FileStatus, Path}

/** The indexes that lie beside a read's files. One listing of a folder saves a look for each. */
private[firesteel] final class Companions(names: FileNames) {
  private val byFolder = TrieMap.empty[Path, Map[String, InputFile]]

  def remember(folder: Path, entries: Seq[FileStatus]): Unit = byFolder.update(
    folder,
    entries
      .filter(entry => entry.isFile && names.isCompanion(entry))
      .map(entry => entry.getPath.getName -> InputFile.of(entry))
      .toMap
  )

  /** Lists the folders of `files`, unless they are so few that a large folder would cost more. */
  def prepareFor(files: Seq[InputFile], hadoop: Configuration): Unit = {
    val unlisted = files.map(_.path.getParent).filterNot(byFolder.contains)
    if (unlisted.length > Companions.MostLookedUp) {
      val _ = Parallel.map(unlisted.distinct) { folder =>
        try remember(folder, folder.getFileSystem(hadoop).listStatus(folder).toSeq)
        // One may have the right to read a file, and not to list its folder.
        catch { case _: IOException => () }
      }
    }
  }

  def find(file: InputFile, suffix: String, hadoop: Configuration): Option[InputFile] =
    byFolder.get(file.path.getParent) match {
      case Some(listed) => listed.get(file.path.getName + suffix)
      case None =>
        val status = () => file.fileSystem(hadoop).getFileStatus(new Path(file.name + suffix))
        FileListing.ifPresent(InputFile.of(status()))
    }
}

private object Companions {
  private val MostLookedUp = 2
}
