package io.firesteel.writer

import java.io.IOException
import java.nio.file.{Files, Paths}

import org.apache.hadoop.fs.{FileSystem, Path}

import io.firesteel.bridge.WritePlan
import io.firesteel.internal.writing.PartWriters

/** Gives a finished file, its companions and its index their final names. If a step fails, all are
  * undone. The file of a set goes first and comes last, so it is never beside another's companions.
  */
private[writer] final class Placement(
    fileSystem: FileSystem,
    target: Path,
    staging: Path,
    plan: WritePlan
) {
  private val isLocal = fileSystem.getUri.getScheme == "file"

  private val companions = plan.companions.map(PartWriters.companion(plan, target, _))

  /** The files of the set that are there now. */
  def existing: Seq[Path] = (target +: companions).filter(fileSystem.exists)

  /** Takes the place of any that are there. */
  def replace(file: Path): Unit =
    // A local rename replaces a file in one step.
    settle(file, if (isLocal && companions.isEmpty) Nil else target +: companions, movesOf(file))

  /** Returns false, having changed nothing, if one is there. */
  def create(file: Path): Boolean = {
    var taken = List.empty[Path]
    var isSettled = false
    try {
      val areFree = movesOf(file).forall { case (from, to) =>
        moveUnlessTaken(from, to) && { taken ::= to; true }
      }
      if (areFree) settle(file, Nil, Nil)
      isSettled = areFree
      areFree
    } finally if (!isSettled) taken.foreach(fileSystem.delete(_, false))
  }

  private def movesOf(file: Path): Seq[(Path, Path)] =
    plan.companions.map(file.suffix).zip(companions) :+ (file -> target)

  /** HDFS and the object stores refuse a rename onto a file. Locally, only a link is refused. */
  private def moveUnlessTaken(file: Path, target: Path): Boolean = {
    val local = (path: Path) => Paths.get(path.toUri.getPath)
    val isLinked = isLocal && {
      try Files.createLink(local(target), local(file)) != null
      // Mounted volumes may have no links.
      catch { case _: IOException | _: UnsupportedOperationException => false }
    }
    isLinked || !fileSystem.exists(target) && {
      try { rename(file, target); true }
      catch { case _: IOException if fileSystem.exists(target) && fileSystem.exists(file) => false }
    }
  }

  /** Moves `old` and every old index aside, then puts the new index in place, and then `last`. */
  private def settle(file: Path, old: Seq[Path], last: Seq[(Path, Path)]): Unit = {
    val names = ("" +: plan.staleSuffixes).map(target.getName + _)
    val stale =
      (names.tail ++ (names ++ companions.map(_.getName)).map(name => s".$name.crc")).map(beside)
    val aside = (stale ++ old).filter(fileSystem.exists).zipWithIndex.map { case (path, number) =>
      path -> staging.suffix(s"-old$number")
    }
    val index = plan.indexSuffix.map(end => file.suffix(end) -> beside(target.getName + end))
    var done = List.empty[(Path, Path)]
    val moves = aside ++ index ++ last
    try
      moves.foreach { case (from, to) =>
        rename(from, to)
        done ::= from -> to
      }
    catch {
      case error: Throwable =>
        // Going on past a move that is not undone would mix two sets.
        val _ = done.forall { case (from, to) => fileSystem.rename(to, from) }
        throw error
    }
    aside.foreach { case (_, path) => fileSystem.delete(path, false) }
    if (!isLocal) index.foreach { case (_, path) => renew(path) }
  }

  /** An object store dates a file from its rename, and an index must not be the older. */
  private def renew(index: Path): Unit = {
    val modified = fileSystem.getFileStatus(_: Path).getModificationTime
    val parked = new Path(staging, "index")
    if (modified(index) < modified(target) && fileSystem.rename(index, parked))
      rename(parked, index)
  }

  private def rename(from: Path, to: Path): Unit =
    if (!fileSystem.rename(from, to)) throw new IOException(s"cannot rename $from to $to")

  /** Hadoop would take what comes before a colon in a bare name for a scheme. */
  private def beside(name: String): Path =
    new Path(target.getParent, new Path(null, null, s"./$name"))
}
