package io.firesteel.files

import io.firesteel.bridge.Request

/** The files that a read's paths named at one moment: when they were first asked for. */
private[firesteel] final class FileSet(options: ReadOptions, request: Request, access: FileAccess) {
  private val names = request.describe().names
  private val companions = new Companions(names)

  val listing = new FileListing(options, names, access.hadoop)

  lazy val files: Vector[InputFile] =
    InputFile.numbered(listing.list(mustExist = true, companions), 0)
  lazy val folderKeys: Seq[String] = PartitionFolders.keys(files)
  lazy val planner = new SplitPlanner(files, request, access, companions)

  /** For the files of one batch of a stream. */
  def plannerFor(batch: Seq[InputFile]): SplitPlanner =
    new SplitPlanner(batch, request, access, new Companions(names))

  def isFolder(column: String): Boolean = folderKeys.exists(_.equalsIgnoreCase(column))

  override def equals(other: Any): Boolean = other match {
    case other: FileSet => (other eq this) || other.files == files
    case _ => false
  }

  override def hashCode: Int = options.paths.hashCode
}
