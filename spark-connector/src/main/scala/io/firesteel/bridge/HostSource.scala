package io.firesteel.bridge

import java.io.{Closeable, FileNotFoundException, IOException, InterruptedIOException}
import java.nio.charset.StandardCharsets.UTF_8
import java.nio.file.AccessDeniedException

import scala.util.control.NonFatal

import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.fs.Path
import org.apache.hadoop.security.AccessControlException
import org.apache.spark.TaskContext

/** Bytes for native code to read, and the way to any other file that it asks for.
  *
  * The methods that native code calls never throw. They keep the failure, and [[explain]] makes it
  * the cause of the error that native code then raises.
  *
  * @param known
  *   companions that have been listed
  */
private[firesteel] abstract class HostSource(
    name: String,
    hadoop: Configuration,
    known: Seq[InputFile] = Nil
) extends Closeable {
  private val task = Option(TaskContext.get())
  private var failure: Option[Throwable] = None
  private var companions = List.empty[HostSource]
  private lazy val byPath = known.map(file => file.path -> file).toMap

  def size(): Long

  def buffer(): Array[Byte]

  /** Puts bytes in [[buffer]], and returns how many: 0 at the end. */
  protected def fill(offset: Long, wanted: Int, expectedEnd: Long): Int

  /** Rows that came from two versions of a file would be neither's. */
  def checkUnchanged(): Unit = companions.foreach(_.checkUnchanged())

  final def read(offset: Long, wanted: Int, expectedEnd: Long): Int = keepingFailure {
    failIfCancelled()
    fill(offset, wanted.min(buffer().length), expectedEnd)
  }

  final def checkCancelled(): Int = keepingFailure {
    failIfCancelled()
    0
  }

  /** Returns 1, with the source in [[lastCompanion]], or 0 if there is no such file. */
  final def openCompanion(pathText: Array[Byte]): Int = keepingFailure {
    val written = new Path(new String(pathText, UTF_8))
    val path = written.getFileSystem(hadoop).makeQualified(written)
    val found = byPath.get(path).orElse {
      InputFile.ifPresent(InputFile.of(path.getFileSystem(hadoop).getFileStatus(path)))
    }
    companions :::= found.toList.map { file =>
      if (known.length <= HostSource.MostStreams)
        new ByteSource(file, hadoop, ByteSource.newBuffer())
      else new ByteSource(file, hadoop, buffer(), holdsStream = false)
    }
    found.size
  }

  final def lastCompanion(): HostSource = companions.head

  /** Runs native code that reads this source. */
  final def explain[T](call: => T): T =
    try call
    catch {
      case error: ReadException =>
        throw (this :: companions).flatMap(_.failure).headOption.fold[Throwable](error) {
          case cause @ (_: InterruptedIOException | _: ReadException) => cause
          case cause: FileNotFoundException => missing(cause)
          case cause: IOException if !isOutage(cause) =>
            new CorruptFileException(s"${error.getMessage}: $cause", cause)
          case NonFatal(cause) => new ReadException(s"${error.getMessage}: $cause", cause)
          case fatal => fatal
        }
    }

  /** Runs native code that reads this source for the last time. */
  final def once[T](call: HostSource => T): T =
    try explain(call(this))
    finally close()

  override def close(): Unit = companions.foreach(_.close())

  protected final def missing(cause: Throwable): Throwable = new FileNotFoundException(
    s"$name: the file is gone or cannot be opened (${cause.getMessage}); load the path " +
      "again, or set ignoreMissingFiles"
  ).initCause(cause)

  /** The failures that Spark's own sources never skip, since the file may well be sound. */
  private def isOutage(error: Throwable): Boolean =
    Iterator.iterate(error)(_.getCause).takeWhile(_ != null).take(20).exists {
      case _: AccessControlException | _: AccessDeniedException => true
      // HDFS's client need not be on the class path.
      case other => other.getClass.getSimpleName == "BlockMissingException"
    }

  private def failIfCancelled(): Unit =
    if (task.exists(_.isInterrupted()) || Thread.currentThread.isInterrupted) {
      throw new InterruptedIOException(s"$name: the read was cancelled")
    }

  private def keepingFailure(call: => Int): Int =
    try call
    catch {
      case error: Throwable =>
        failure = Some(error)
        -1
    }
}

private object HostSource {

  /** An object store's client has few connections, and a process few open files. */
  private val MostStreams = 8
}
