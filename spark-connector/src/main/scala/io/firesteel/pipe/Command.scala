package io.firesteel.pipe

import java.io.{BufferedOutputStream, File, IOException, OutputStream, RandomAccessFile}
import java.nio.charset.StandardCharsets.UTF_8
import java.nio.file.{Files, Paths}
import java.util.concurrent.TimeUnit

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
    val (output, errors) = (Command.scratchFile(task), Command.scratchFile(task))
    val builder = new ProcessBuilder(words: _*).redirectOutput(output).redirectError(errors)
    environment.foreach { case (name, value) => builder.environment.put(name, value) }
    val process = builder.start()
    Command.endWith(task, process)
    val input = new Command.Input(process.getOutputStream)
    try {
      val buffered = new BufferedOutputStream(input, 64 << 10)
      feed(buffered)
      buffered.close()
    } catch {
      // A command need not read everything. Its status says whether it failed.
      case _: IOException if input.isRefused => Try(input.close())
    }
    val status = process.waitFor()
    if (task.isInterrupted()) throw new InterruptedException(s"$this was cancelled")
    if (status != 0) {
      throw new CommandFailed(
        s"$this ended with exit status $status on partition ${task.partitionId()}. " +
          s"The end of its standard error:\n${Command.endOf(errors)}"
      )
    }
    output
  }
}

private object Command {
  private val ErrorBytesShown = 4000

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

  /** A cancelled task's thread may be stuck in a write to the command, so another one watches. */
  private def endWith(task: TaskContext, process: Process): Unit = {
    val _ = task.addTaskCompletionListener[Unit](_ => end(process))
    val watcher = new Thread(
      () =>
        while (!process.waitFor(50, TimeUnit.MILLISECONDS)) if (task.isInterrupted()) end(process),
      "firesteel-pipe"
    )
    watcher.setDaemon(true)
    watcher.start()
  }

  /** Java 8 has no way to the command's own children, hence the reflection. */
  private def end(process: Process): Unit = if (process.isAlive) {
    val children = Try(classOf[Process].getMethod("descendants").invoke(process)).toOption.collect {
      case found: java.util.stream.Stream[_] => found.toArray
    }
    val _ = process.destroyForcibly()
    for (all <- children; child <- all)
      Class.forName("java.lang.ProcessHandle").getMethod("destroyForcibly").invoke(child)
  }

  private def endOf(file: File): String = {
    val in = new RandomAccessFile(file, "r")
    try {
      val bytes = new Array[Byte](in.length.min(ErrorBytesShown.toLong).toInt)
      in.seek(in.length - bytes.length)
      in.readFully(bytes)
      new String(bytes, UTF_8)
    } finally in.close()
  }
}
