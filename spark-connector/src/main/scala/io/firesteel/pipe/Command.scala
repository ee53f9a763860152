package io.firesteel.pipe

import java.io.{BufferedOutputStream, File, IOException, InputStream, OutputStream}
import java.nio.charset.StandardCharsets.UTF_8
import java.nio.file.{Files, Paths}

import scala.util.Try

import org.apache.spark.{SparkFiles, TaskContext}

/** A command that ran, and ended with a status other than 0. */
private[pipe] final class CommandFailed(message: String) extends IOException(message)

private[pipe] final case class Command(words: Seq[String], environment: Map[String, String]) {

  override def toString: String = words.mkString("`", " ", "`")

  /** Runs in a task, and returns the file of its output, which lasts as long as the task. A command
    * that writes to a file never waits for us, whenever it chooses to read.
    */
  def run(task: TaskContext)(feed: OutputStream => Unit): File = {
    val output = Command.scratchFile(task)
    val builder = new ProcessBuilder(words: _*).redirectOutput(output)
    environment.foreach { case (name, value) => builder.environment.put(name, value) }
    val family = new ProcessFamily(builder)
    try {
      family.endIf(task.isInterrupted())
      val errors = new Command.Tail(family.process.getErrorStream)
      Command.send(family.process.getOutputStream, feed)
      val status = family.process.waitFor()
      if (task.isInterrupted()) throw new InterruptedException(s"$this was cancelled")
      if (status != 0) {
        throw new CommandFailed(
          s"$this ended with exit status $status on partition ${task.partitionId()}. " +
            s"The end of its standard error:\n${errors.text}"
        )
      }
      family.release()
      output
    } finally family.end()
  }
}

private object Command {
  private val ErrorBytesShown = 4000

  private def send(to: OutputStream, feed: OutputStream => Unit): Unit = {
    val input = new Input(to)
    try {
      val buffered = new BufferedOutputStream(input, 64 << 10)
      feed(buffered)
      buffered.close()
    } catch {
      // A command need not read everything. Its status says whether it failed.
      case _: IOException if input.isRefused => val _ = Try(input.close())
    }
  }

  private final class Input(out: OutputStream) extends OutputStream {
    var isRefused = false

    override def write(byte: Int): Unit = noting(out.write(byte))

    override def write(bytes: Array[Byte], offset: Int, count: Int): Unit =
      noting(out.write(bytes, offset, count))

    override def close(): Unit = noting(out.close())

    private def noting(call: => Unit): Unit =
      try call
      catch {
        case error: IOException =>
          isRefused = true
          throw error
      }
  }

  private def scratchFile(task: TaskContext): File = {
    val file = Files.createTempFile(Paths.get(SparkFiles.getRootDirectory()), "pipe", "").toFile
    val _ = task.addTaskCompletionListener[Unit] { _ =>
      val _ = file.delete()
    }
    file
  }

  /** Reads a stream to its end on a thread of its own, and keeps only the last of it. */
  private final class Tail(stream: InputStream) {
    @volatile private var last = Array.emptyByteArray

    private val reader = ProcessFamily.inBackground {
      val buffer = new Array[Byte](64 << 10)
      val counts = Iterator.continually(Try(stream.read(buffer)).getOrElse(-1))
      try
        counts.takeWhile(_ >= 0).foreach { count =>
          last = (last ++ buffer.slice(count - ErrorBytesShown, count)).takeRight(ErrorBytesShown)
        }
      finally stream.close()
    }

    /** A child that the command left behind may keep the stream open for ever. */
    def text: String = {
      reader.join(2000)
      new String(last, UTF_8)
    }
  }
}
