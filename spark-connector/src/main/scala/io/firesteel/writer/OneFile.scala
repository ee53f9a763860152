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
import io.firesteel.internal.writing.{PartWriters, PartsFormat}
import io.firesteel.internal.writing.PartWriters.NoteSuffix

/** Writes pieces to a hidden folder, has one task join them, and only then touches `target`. */
private[writer] final class OneFile(plan: WritePlan, target: Path, access: FileAccess) {
  private val fileSystem = OneFile.withoutChecksums(target.getFileSystem(access.hadoop))
  private val staging = new Path(target.getParent, s".firesteel-${UUID.randomUUID}")

  def write(rows: DataFrame, mode: SaveMode, options: Map[String, String]): Unit =
    if (mode != SaveMode.Overwrite && fileSystem.exists(target)) keepExisting(mode)
    else {
      require(
        !fileSystem.exists(target) || fileSystem.getFileStatus(target).isFile,
        s"$target is a folder, which one file does not replace"
      )
      val placement = new Placement(fileSystem, target, staging, plan)
      try {
        val file = joined(rows, options, None)
        if (mode == SaveMode.Overwrite) placement.replace(file)
        // Another job may have finished the same file meanwhile.
        else if (!placement.create(file)) keepExisting(mode)
      } finally { val _ = fileSystem.delete(staging, true) }
      rows.sparkSession.catalog.refreshByPath(target.toString)
    }

  private def keepExisting(mode: SaveMode): Unit = {
    require(mode != SaveMode.Append, s"$target: one file cannot be appended to")
    if (mode == SaveMode.ErrorIfExists)
      throw new FileAlreadyExistsException(s"$target already exists: set the mode to overwrite")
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
}

private[writer] object OneFile {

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
