package io.firesteel.writer

import java.io.{ByteArrayOutputStream, IOException, OutputStream}

import org.apache.hadoop.fs.Path
import org.apache.hadoop.io.IOUtils
import org.apache.spark.TaskContext
import org.apache.spark.sql.DataFrame

import io.firesteel.bridge.{NativeWrite, WritePlan, WriteRequest}
import io.firesteel.files.{FileAccess, Staging}
import io.firesteel.internal.TaskRDD
import io.firesteel.internal.writing.{Output, PartWriters, PartsFormat}
import io.firesteel.internal.writing.PartWriters.NoteSuffix

/** Writes pieces to the hidden folder, and has one task join them. */
private[writer] object OneFile {

  def joined(pass: WritePlan, rows: DataFrame, output: Output, staging: Staging): Path = {
    val settled = pass.request.settled
    val folder = new Path(staging.folder, if (settled.isEmpty) "first" else "second")
    val writer = rows.write.options(output.forSpark).option("maxRecordsPerFile", 0L)
    PartsFormat.save(writer, (_, _) => new PartWriters(pass, Some(staging)), folder)
    val task = Seq(folder.toString -> Seq.empty[String])
    val work = join(pass, staging, output.access)
    new TaskRDD(rows.sparkSession.sparkContext, task)(work).first() match {
      case (file, null) => new Path(file)
      case (_, agreed) if settled.isEmpty =>
        joined(
          pass.copy(request = pass.request.copy(settled = Some(agreed))),
          rows,
          output,
          staging
        )
      case _ =>
        throw new IOException(s"${output.target}: the rows changed between two reads of them")
    }
  }

  /** The task gives the joined file, and null or else what the pieces must agree on. */
  private def join(
      plan: WritePlan,
      staging: Staging,
      access: FileAccess
  ): String => Iterator[(String, String)] = { name =>
    val folder = new Path(name)
    val fileSystem = Output.withoutChecksums(folder.getFileSystem(access.hadoop))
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
    val file = new Path(folder, s"joined-${TaskContext.get().taskAttemptId()}${plan.extension}")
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
      PartWriters.create(fileSystem, PartWriters.companion(plan, file, extension)) { out =>
        out.write(bytes)
        pieces.map(PartWriters.companion(plan, _, extension)).filter(all).foreach(copy(_, out))
      }
    Iterator(file.toString -> ending.settled.orNull)
  }
}
