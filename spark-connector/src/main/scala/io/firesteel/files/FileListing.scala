package io.firesteel.files

import java.io.FileNotFoundException

import scala.annotation.tailrec
import scala.collection.mutable

import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.fs.{FileStatus, GlobFilter, Path}

/** Finds the files that a read's paths name. */
private[firesteel] final class FileListing(
    options: ReadOptions,
    names: FileNames,
    hadoop: Configuration
) {
  import FileListing._

  private val nameFilter = options.nameFilter.map(new GlobFilter(_))
  private val base =
    options.basePath.map(new Path(_)).map(path => path.getFileSystem(hadoop).makeQualified(path))

  /** In the order of the paths, and by name within each. A file named twice is read once.
    *
    * @param mustExist
    *   whether a path or a glob that matches nothing is an error
    */
  def list(
      mustExist: Boolean,
      companions: Companions = new Companions(names)
  ): Vector[InputFile] = {
    require(options.paths.nonEmpty, "no path was given: pass one to load(), or set the option path")
    val seen = mutable.Set.empty[java.net.URI]
    val found = Parallel.map(options.paths)(expand(_, mustExist, companions))
    found.flatten.filter(file => seen.add(file.uri))
  }

  def nothingFound: FileNotFoundException = {
    val wanted = options.nameFilter.getOrElse(names.describe)
    new FileNotFoundException(
      s"no file was found at ${options.paths.mkString(", ")}. In a folder, only files named $wanted are read"
    )
  }

  private def expand(
      written: String,
      mustExist: Boolean,
      companions: Companions
  ): Seq[InputFile] = {
    val path = new Path(written)
    val fileSystem = path.getFileSystem(hadoop)
    val roots = ifPresent(fileSystem.getFileStatus(path)).map(Seq(_)).getOrElse {
      val matches = Option(fileSystem.globStatus(path)).toSeq.flatMap(_.toSeq)
      if (matches.isEmpty && mustExist) {
        val isGlob = written.exists("*?[{\\".contains(_))
        // A stream may wait for what its one glob will match, and a batch read says so later.
        if (!isGlob) throw new FileNotFoundException(s"$written does not exist")
        if (options.paths.length > 1) throw new FileNotFoundException(s"$written matches no file")
      }
      matches.filterNot(found => isHidden(found) || found.isFile && !names.isTakenFromGlob(found))
    }
    val (folders, files) = roots.partition(_.isDirectory)
    val inFolders =
      Parallel.map(folders)(root =>
        walk(Seq(root), Vector.empty, companions).map(describe(root.getPath))
      )
    val named = files.filter(passesFilter).map(file => describe(file.getPath.getParent)(file))
    (inFolders.flatten ++ named).sortBy(_.uri.getPath)
  }

  @tailrec
  private def walk(
      folders: Seq[FileStatus],
      found: Vector[FileStatus],
      companions: Companions
  ): Vector[FileStatus] =
    if (folders.isEmpty) found
    else {
      val entries = Parallel.map(folders.map(_.getPath)) { folder =>
        val inside = ifPresent(folder.getFileSystem(hadoop).listStatus(folder).toSeq).getOrElse(Nil)
        companions.remember(folder, inside)
        inside
      }
      val (deeper, files) = entries.flatten.filterNot(isHidden).partition(_.isDirectory)
      walk(
        if (options.recursive.contains(false)) Nil else deeper,
        found ++ files.filter(isWanted),
        companions
      )
    }

  /** A name filter replaces the format's extensions, so that it can pick files that lack them. */
  private def isWanted(file: FileStatus): Boolean =
    if (nameFilter.isDefined) passesFilter(file) && !names.isCompanion(file)
    else names.isTakenFromFolder(file)

  private def passesFilter(file: FileStatus): Boolean = nameFilter.forall(_.accept(file.getPath))

  private def describe(root: Path)(status: FileStatus): InputFile = {
    // As for Spark's own files, asking for recursion turns partition folders off.
    val folders =
      if (options.recursive.contains(true)) Nil
      else PartitionFolders.between(base.getOrElse(root), status.getPath)
    InputFile.of(status).copy(folders = folders)
  }
}

private[firesteel] object FileListing {
  def ifPresent[T](lookUp: => T): Option[T] =
    try Some(lookUp)
    catch { case _: FileNotFoundException => None }

  private def isHidden(entry: FileStatus): Boolean = {
    val name = entry.getPath.getName
    // `hadoop fs -put` writes under this suffix, and then renames.
    name.startsWith(".") || name.endsWith("._COPYING_") || name.startsWith(
      "_"
    ) && !(entry.isDirectory && name.contains('='))
  }
}
