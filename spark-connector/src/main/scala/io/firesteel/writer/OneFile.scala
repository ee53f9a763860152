package io.firesteel.writer

import java.io.{ByteArrayOutputStream, IOException, OutputStream}

import org.apache.hadoop.fs.{FileAlreadyExistsException, FileSystem, LocalFileSystem, Path}
import org.apache.hadoop.io.IOUtils
import org.apache.spark.TaskContext
import org.apache.spark.sql.{DataFrame, SaveMode}

import io.firesteel.bridge.{NativeWrite, WritePlan, WriteRequest}
import io.firesteel.files.{FileAccess, Staging}
import io.firesteel.internal.TaskRDD
import io.firesteel.internal.writing.{PartWriters, PartsFormat}
import io.firesteel.internal.writing.PartWriters.NoteSuffix

/** Writes pieces to a hidden folder, has one task join them, and only then touches `target`. */
private[writer] final class OneFile(plan: WritePlan, target: Path, access: FileAccess) {
  private val fileSystem = OneFile.withoutChecksums(target.getFileSystem(access.hadoop))
  private val staging = new Staging(target.getParent)

  private val placement = new Placement(fileSystem, target, staging.folder, plan)

  /** `previewed` may run a job, so it is asked for only if there is to be a file. */
  def write(rows: DataFrame, mode: SaveMode, options: Map[String, String])(
      previewed: => WritePlan
  ): Unit =
    if (mode != SaveMode.Overwrite && placement.existing.nonEmpty) keepExisting(mode)
    else {
      for (path <- placement.existing)
        require(
          fileSystem.getFileStatus(path).isFile,
          s"$path is a folder, which one file does not replace"
        )
      staging.during(fileSystem) {
        val file = joined(previewed, rows, options)
        if (mode == SaveMode.Overwrite) placement.replace(file)
        // Another job may have finished the same file meanwhile.
        else if (!placement.create(file)) keepExisting(mode)
      }
      rows.sparkSession.catalog.refreshByPath(target.toString)
    }

  private def keepExisting(mode: SaveMode): Unit = {
    require(mode != SaveMode.Append, s"$target: one file cannot be appended to")
    val taken = placement.existing.headOption.getOrElse(target)
    if (mode == SaveMode.ErrorIfExists)
      throw new FileAlreadyExistsException(s"$taken already exists: set the mode to overwrite")
  }

  private def joined(pass: WritePlan, rows: DataFrame, options: Map[String, String]): Path = {
    val settled = pass.request.settled
    val folder = new Path(staging.folder, if (settled.isEmpty) "first" else "second").toString
    val writer = rows.write.options(options).option("maxRecordsPerFile", 0L)
    PartsFormat.save(writer, new PartWriters(pass, Some(staging)), folder)
    val task = Seq(folder -> Seq.empty[String])
    val join = OneFile.join(pass, staging, access)
    new TaskRDD(rows.sparkSession.sparkContext, task)(join).first() match {
      case (file, null) => new Path(file)
      case (_, agreed) if settled.isEmpty =>
        joined(pass.copy(request = pass.request.copy(settled = Some(agreed))), rows, options)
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
  private def join(
      plan: WritePlan,
      staging: Staging,
      access: FileAccess
  ): String => Iterator[(String, String)] = { name =>
    val folder = new Path(name)
    val fileSystem = withoutChecksums(folder.getFileSystem(access.hadoop))
    staging.enter(fileSystem)
    val copy = (from: Path, to: OutputStream) => {
      val in = fileSystem.open(from)
      try IOUtils.copyBytes(in, to, 256 << 10)
      finally in.close()
    }
    val all = fileSystem.listStatus(folder).map(_.getPath).toSet
    val pieces = all.toSeq
      .filter(path => path.getName.startsWith("part-") && path.getName.endsWith(plan.extension))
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
    staging.check(fileSystem)
    for (index <- ending.sidecar; suffix <- plan.indexSuffix)
      PartWriters.create(fileSystem, file.suffix(suffix))(_.write(index))
    for ((bytes, extension) <- ending.companions.zip(plan.companions) if ending.settled.isEmpty)
      PartWriters.create(fileSystem, file.suffix(extension)) { out =>
        out.write(bytes)
        pieces.map(PartWriters.companion(plan, _, extension)).filter(all).foreach(copy(_, out))
      }
    Iterator(file.toString -> ending.settled.orNull)
  }
}
