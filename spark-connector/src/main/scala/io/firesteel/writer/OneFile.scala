package io.firesteel.writer

import java.io.{ByteArrayOutputStream, IOException, OutputStream}
import java.util.UUID

import org.apache.hadoop.fs.{FileAlreadyExistsException, FileSystem, LocalFileSystem, Path}
import org.apache.hadoop.io.IOUtils
import org.apache.spark.TaskContext
import org.apache.spark.sql.{DataFrame, SaveMode}

import io.firesteel.bridge.{NativeWrite, WritePlan, WriteRequest}
import io.firesteel.files.FileAccess
import io.firesteel.internal.TaskRDD

/** Writes pieces to a hidden folder, has one task join them, and only then touches `target`. */
private[writer] final class OneFile(plan: WritePlan, target: Path, access: FileAccess) {
  private val fileSystem = OneFile.withoutChecksums(target.getFileSystem(access.hadoop))
  private val staging = new Path(target.getParent, s".firesteel-${UUID.randomUUID}")

  def write(rows: DataFrame, mode: SaveMode, options: Map[String, String]): Unit = {
    val exists = fileSystem.exists(target)
    if (exists && mode == SaveMode.ErrorIfExists)
      throw new FileAlreadyExistsException(s"$target already exists: set the mode to overwrite")
    if (!exists || mode != SaveMode.Ignore) {
      require(!exists || mode != SaveMode.Append, s"$target: one file cannot be appended to")
      require(
        !exists || fileSystem.getFileStatus(target).isFile,
        s"$target is a folder, which one file does not replace"
      )
      try replace(joined(rows, options, None))
      finally { val _ = fileSystem.delete(staging, true) }
      rows.sparkSession.catalog.refreshByPath(target.toString)
    }
  }

  private def joined(
      rows: DataFrame,
      options: Map[String, String],
      settled: Option[String]
  ): Path = {
    val pass = plan.copy(request = plan.request.copy(settled = settled))
    val folder = new Path(staging, if (settled.isEmpty) "first" else "second").toString
    PartsFormat.save(rows.write.options(options).option("maxRecordsPerFile", 0L), pass, folder)
    val task = Seq(folder -> Seq.empty[String])
    new TaskRDD(rows.sparkSession.sparkContext, task)(OneFile.join(pass, access)).first() match {
      case (file, null) => new Path(file)
      case (_, agreed) if settled.isEmpty => joined(rows, options, Some(agreed))
      case _ => throw new IOException(s"$target: the samples changed between two reads of the rows")
    }
  }

  /** Old files are moved aside, and come back if a step fails. An old index would be wrong. */
  private def replace(file: Path): Unit = {
    val checksums = Seq("", ".tbi", ".csi").map { suffix =>
      new Path(target.getParent, new Path(null, null, s"./.${target.getName}$suffix.crc"))
    }
    // A local rename replaces a file in one step.
    val occupied = if (fileSystem.getUri.getScheme == "file") Nil else Seq(target)
    val old =
      (Seq(".tbi", ".csi").map(target.suffix) ++ checksums ++ occupied).filter(fileSystem.exists)
    val aside = old.zipWithIndex.map { case (path, number) =>
      path -> staging.suffix(s"-old$number")
    }
    val index = plan.indexSuffix.map(suffix => file.suffix(suffix) -> target.suffix(suffix))
    val moves = aside ++ index :+ (file -> target)
    var done = List.empty[(Path, Path)]
    try
      moves.foreach { case (from, to) =>
        if (!fileSystem.rename(from, to)) throw new IOException(s"cannot rename $from to $to")
        done ::= from -> to
      }
    catch {
      case error: Throwable =>
        done.foreach { case (from, to) => fileSystem.rename(to, from) }
        throw error
    }
    aside.foreach { case (_, path) => fileSystem.delete(path, false) }
    // An object store dates a file from its rename, and an index must not be the older.
    if (occupied.nonEmpty) index.foreach { case (_, path) => renew(path) }
  }

  private def renew(index: Path): Unit = {
    val modified = fileSystem.getFileStatus(_: Path).getModificationTime
    val parked = new Path(staging, "index")
    if (modified(index) < modified(target) && fileSystem.rename(index, parked)) {
      if (!fileSystem.rename(parked, index)) throw new IOException(s"cannot rename to $index")
    }
  }
}

private[writer] object OneFile {
  val NoteSuffix = ".note"

  /** A checksum beside the file would make it unreadable once another tool had replaced it. */
  private def withoutChecksums(fileSystem: FileSystem): FileSystem = fileSystem match {
    case local: LocalFileSystem => local.getRawFileSystem
    case other => other
  }

  /** The task gives the joined file, and null or else what the pieces must agree on. */
  private def join(plan: WritePlan, access: FileAccess): String => Iterator[(String, String)] = {
    name =>
      val folder = new Path(name)
      val fileSystem = withoutChecksums(folder.getFileSystem(access.hadoop))
      val copy = (from: Path, to: OutputStream) => {
        val in = fileSystem.open(from)
        try IOUtils.copyBytes(in, to, 256 << 10)
        finally in.close()
      }
      val pieces = fileSystem
        .listStatus(folder)
        .map(_.getPath)
        .filter(path => path.getName.startsWith("part-") && !path.getName.endsWith(NoteSuffix))
        .sortBy(_.getName.split('-')(1).toInt)
      val file = new Path(folder, s"joined-${TaskContext.get().taskAttemptId()}")
      val ending = PartWriters.create(fileSystem, file) { out =>
        val native = new NativeWrite(plan.request.copy(role = WriteRequest.Join), out)
        val ending =
          try {
            pieces.foreach { piece =>
              val note = new ByteArrayOutputStream
              copy(piece.suffix(NoteSuffix), note)
              native.note(note.toByteArray)
            }
            native.finish()
          } finally native.close()
        if (ending.settled.isEmpty) pieces.foreach(copy(_, out))
        out.write(ending.tail)
        ending
      }
      for (index <- ending.sidecar; suffix <- plan.indexSuffix)
        PartWriters.create(fileSystem, file.suffix(suffix))(_.write(index))
      Iterator(file.toString -> ending.settled.orNull)
  }
}
