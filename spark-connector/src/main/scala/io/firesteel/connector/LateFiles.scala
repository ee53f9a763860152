package io.firesteel.connector

import scala.collection.mutable
import scala.util.Try

import org.apache.spark.SPARK_VERSION
import org.apache.spark.sql.types.StructType

import io.firesteel.bridge.{InputFile, ReadException, Request}
import io.firesteel.files.FileSet

/** Which of a table's files its schema may have been inferred without.
  *
  * @param mayBeGiven
  *   whether the schema may as well be a user's list of columns, which the core then judges
  */
private[connector] final class LateFiles(isLate: InputFile => Boolean, mayBeGiven: Boolean) {

  /** Fails if the scan would miss a column that one of the files needs. */
  def check(set: FileSet, scan: => Request, files: Vector[InputFile]): Unit = {
    val late = files.filter(isLate)
    if (late.nonEmpty) {
      val withRows = if (mayBeGiven) set.files.filter(_.size > 0) else Nil
      val oldest = if (withRows.isEmpty) None else Some(withRows.minBy(_.modified))
      val inferFrom = (file: InputFile) =>
        set.schema(new StructType, Vector(file), mayBeGone = true)
      try set.checkLate(scan, late, oldest)
      catch {
        // The schema is then the user's, who gave it because none can be inferred.
        case _: ReadException if oldest.exists(file => Try(inferFrom(file)).isFailure) =>
      }
    }
  }

  /** The same, for a query that may be run again. A check of GFF3 reads the files whole. */
  def checkOnce(set: FileSet, scan: => Request, files: Vector[InputFile]): Unit =
    if (files.exists(isLate)) {
      val passed = LateFiles.passedBy(scan, mayBeGiven)
      val unchecked = passed.synchronized(files.filterNot(it => passed(LateFiles.stamp(it))))
      check(set, scan, unchecked)
      val _ = passed.synchronized(passed ++= unchecked.filter(isLate).map(LateFiles.stamp))
    }
}

private[connector] object LateFiles {
  private type Stamp = (String, Long, Long)

  private val MostQueries = 32

  /** Spark makes a catalog's table anew for each query, so these are kept apart from it. */
  private val passed = mutable.LinkedHashMap.empty[Any, mutable.Set[Stamp]]

  val none = new LateFiles(_ => false, mayBeGiven = false)

  def otherThan(inferredFrom: Vector[InputFile]): LateFiles = {
    lazy val seen = inferredFrom.map(stamp).toSet
    new LateFiles(file => !seen(stamp(file)), mayBeGiven = false)
  }

  /** A catalog does not keep which files its schema came from. Spark 3.5 stores only a user's. */
  def inCatalog(schema: StructType): LateFiles =
    if (InferredSchema.isMarked(schema)) new LateFiles(_ => true, mayBeGiven = false)
    else if (SPARK_VERSION.startsWith("3.")) none
    else new LateFiles(_ => true, mayBeGiven = true)

  private def stamp(file: InputFile): Stamp = (file.name, file.size, file.modified)

  private def passedBy(scan: Request, mayBeGiven: Boolean): mutable.Set[Stamp] = synchronized {
    if (passed.size > MostQueries) passed -= passed.head._1
    val query = (scan.format, scan.options, scan.schema.struct, scan.columns.struct, scan.filter)
    passed.getOrElseUpdate(query -> mayBeGiven, mutable.Set.empty)
  }
}
