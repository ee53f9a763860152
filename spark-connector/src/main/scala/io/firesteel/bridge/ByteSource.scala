package io.firesteel.bridge

import java.io.{Closeable, FileNotFoundException, IOException, InterruptedIOException}
import java.nio.charset.StandardCharsets.UTF_8
import java.nio.file.AccessDeniedException

import scala.util.control.NonFatal

import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.fs.{FSDataInputStream, FileStatus, Path, StreamCapabilities}
import org.apache.hadoop.security.AccessControlException
import org.apache.spark.TaskContext

import io.firesteel.files.{FileListing, InputFile}

/** One file, opened through Hadoop, for native code to read.
  *
  * The methods that native code calls never throw. They keep the failure, and [[explain]] makes it
  * the cause of the error that native code then raises.
  *
  * @param known
  *   companions that have been listed. With any, this file is opened only if it is read
  */
private[firesteel] final class ByteSource(
    file: InputFile,
    hadoop: Configuration,
    shared: Array[Byte],
    known: Seq[InputFile] = Nil
) extends Closeable {
  private val fileSystem = file.fileSystem(hadoop)
  private val task = Option(TaskContext.get())
  private var failure: Option[Throwable] = None
  private var position = 0L
  private var bytesRead = 0L
  private val isS3 = file.path.toUri.getScheme == "s3a"
  private var companions = List.empty[ByteSource]
  private var opened: Option[FSDataInputStream] = if (known.nonEmpty) None else Some(open())

  private def stream: FSDataInputStream = opened.getOrElse {
    opened = Some(open())
    stream
  }

  private def open(): FSDataInputStream = naming {
    val status = unchangedStatus()
    if (isS3) {
      // By default each request runs to the end of the object. This way it ends where we say.
      val builder = fileSystem.openFile(file.path).withFileStatus(status)
      builder.opt("fs.s3a.experimental.input.fadvise", "random")
      builder.opt("fs.option.openfile.read.policy", "random")
      builder.build().get()
    } else fileSystem.open(file.path)
  }

  private lazy val takesRanges = isS3 && stream.hasCapability(StreamCapabilities.READAHEAD)

  def size(): Long = file.size

  def buffer(): Array[Byte] = shared

  def read(offset: Long, wanted: Int, expectedEnd: Long): Int = keepingFailure {
    failIfCancelled()
    if (offset != position) stream.seek(offset)
    // Requests grow with what has been read, so that a query that stops early has fetched little.
    if (takesRanges)
      stream.setReadahead((expectedEnd - offset).min(ByteSource.FirstRequestBytes + 3 * bytesRead))
    val attempts =
      Iterator.fill(ByteSource.MostEmptyReads)(stream.read(shared, 0, wanted.min(shared.length)))
    val count =
      attempts.find(_ != 0).getOrElse(throw new IOException("the stream gives no bytes")).max(0)
    position = offset + count
    bytesRead += count
    count
  }

  def checkCancelled(): Int = keepingFailure {
    failIfCancelled()
    0
  }

  /** Returns 1, with the source in [[lastCompanion]], or 0 if there is no such file. */
  def openCompanion(name: Array[Byte]): Int = keepingFailure {
    val path = new Path(new String(name, UTF_8))
    val found = known.find(_.path == path).orElse {
      FileListing.ifPresent(InputFile.of(path.getFileSystem(hadoop).getFileStatus(path)))
    }
    companions :::= found.map(new ByteSource(_, hadoop, ByteSource.newBuffer())).toList
    found.size
  }

  def lastCompanion(): ByteSource = companions.head

  /** Runs native code that reads this source. */
  def explain[T](call: => T): T =
    try call
    catch {
      case error: ReadException =>
        throw (this :: companions).flatMap(_.failure).headOption.fold[Throwable](error) {
          case cause @ (_: InterruptedIOException | _: ReadException) => cause
          case cause: FileNotFoundException => missing(cause)
          case cause: IOException if !ByteSource.isOutage(cause) =>
            new CorruptFileException(s"${error.getMessage}: $cause", cause)
          case NonFatal(cause) => new ReadException(s"${error.getMessage}: $cause", cause)
          case fatal => fatal
        }
    }

  /** Rows that came from two versions of a file would be neither's. */
  def checkUnchanged(): Unit = naming {
    val _ = unchangedStatus()
  }

  override def close(): Unit =
    try companions.foreach(_.close())
    finally
      opened.foreach { stream =>
        // S3's stream would first download what is left of a request, up to this size.
        try if (takesRanges) stream.setReadahead(64L << 10)
        finally stream.close()
      }

  private def unchangedStatus(): FileStatus = {
    val status = fileSystem.getFileStatus(file.path)
    if (!file.matches(status)) {
      throw new ReadException(
        s"${file.name}: the file has changed since it was listed (it had ${file.size} bytes, and " +
          s"has ${status.getLen}); load it again, or REFRESH its table"
      )
    }
    status
  }

  private def naming[T](call: => T): T =
    try call
    catch {
      case error: FileNotFoundException => throw missing(error)
      case error @ (_: ReadException | _: InterruptedIOException) => throw error
      case error: IOException => throw new ReadException(s"${file.name}: $error", error)
    }

  private def missing(cause: Throwable): Throwable = new FileNotFoundException(
    s"${file.name}: the file is gone or cannot be opened (${cause.getMessage}); load the path " +
      "again, or set ignoreMissingFiles"
  ).initCause(cause)

  private def failIfCancelled(): Unit =
    if (task.exists(_.isInterrupted()) || Thread.currentThread.isInterrupted) {
      throw new InterruptedIOException(s"${file.name}: the read was cancelled")
    }

  private def keepingFailure(call: => Int): Int =
    try call
    catch {
      case error: Throwable =>
        failure = Some(error)
        -1
    }
}

private[firesteel] object ByteSource {
  private val MostEmptyReads = 1000
  private val FirstRequestBytes = 8L << 20

  /** The failures that Spark's own sources never skip, since the file may well be sound. */
  private def isOutage(error: Throwable): Boolean =
    Iterator.iterate(error)(_.getCause).takeWhile(_ != null).take(20).exists {
      case _: AccessControlException | _: AccessDeniedException => true
      // HDFS's client need not be on the class path.
      case other => other.getClass.getSimpleName == "BlockMissingException"
    }

  /** Can serve one source after another. */
  def newBuffer(): Array[Byte] = new Array[Byte](256 << 10)

  def using[T](file: InputFile, hadoop: Configuration, known: InputFile*)(use: ByteSource => T): T = {
    val buffer = new Array[Byte](file.size.min(256L << 10).toInt)
    val source = new ByteSource(file, hadoop, buffer, known)
    try source.explain(use(source))
    finally source.close()
  }
}
