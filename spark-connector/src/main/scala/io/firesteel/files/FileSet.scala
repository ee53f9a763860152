package io.firesteel.files

import io.firesteel.bridge.Request

/** The files that a read's paths named at one moment: when they were first asked for. */
private[firesteel] final class FileSet(options: ReadOptions, request: Request, access: FileAccess) {
  private val companions = new Companions

  private val format = request.describe()

  val listing =
    new FileListing(options, format.extensions, format.compressionSuffixes, access.hadoop)

  lazy val files: Vector[InputFile] =
    InputFile.numbered(listing.list(mustExist = true, companions), 0)
  lazy val folderKeys: Seq[String] = PartitionFolders.keys(files)
  lazy val planner = new SplitPlanner(files, request, access, companions)

  def isFolder(column: String): Boolean = folderKeys.exists(_.equalsIgnoreCase(column))

  override def equals(other: Any): Boolean = other match {
    case other: FileSet => (other eq this) || other.files == files
    case _ => false
  }

  override def hashCode: Int = options.paths.hashCode
}
