package io.firesteel.pipe

import java.io.File
import java.util.concurrent.{CountDownLatch, TimeUnit}

import scala.util.Try

/** A process and all that it starts, which end together: when asked to, or when this JVM dies.
  *
  * The process leads a session of its own, where the system has `setsid`. A small shell watches a
  * pipe from this JVM, and kills that session when the pipe closes. That happens however the JVM
  * ends, and it needs none of the process's streams, on which our thread may be stuck.
  */
private[pipe] final class ProcessFamily(builder: ProcessBuilder) {
  import ProcessFamily._

  val process: Process = {
    // Without `setsid` in between, Java itself says that a program cannot be run.
    for (leader <- setsid; program <- find(builder.command.get(0))) {
      builder.command.set(0, program)
      builder.command.add(0, leader)
    }
    builder.start()
  }

  private val isSettled = new CountDownLatch(1)

  private val watchdog =
    try {
      val words = setsid.toSeq ++ Seq("/bin/sh", "-c", Watch, idOf(process).toString)
      val silent = new File("/dev/null")
      new ProcessBuilder(words: _*).redirectOutput(silent).redirectError(silent).start()
    } catch {
      case error: Throwable =>
        val _ = process.destroyForcibly()
        throw error
    }

  /** Keeps testing `condition`, on a thread of its own. */
  def endIf(condition: => Boolean): Unit = {
    val _ = inBackground(while (!isSettled.await(50, TimeUnit.MILLISECONDS)) if (condition) end())
  }

  /** Lets be whatever a process that has succeeded left running. */
  def release(): Unit = settle(watchdog.getOutputStream.write('\n'.toInt))

  /** Kills them all, unless they were released. */
  def end(): Unit = settle(descendants(process).foreach(kill))

  private def settle(first: => Unit): Unit = synchronized {
    if (isSettled.getCount > 0) {
      isSettled.countDown()
      val _ = (Try(first), Try(watchdog.getOutputStream.close()))
    }
  }
}

private[pipe] object ProcessFamily {

  /** `$0` is the process's ID. `pkill` also finds those of the session that are in other groups. */
  private val Watch = """read released || { kill -9 "-$0" || kill -9 "$0"; pkill -9 -s "$0"; }"""

  private lazy val setsid = find("setsid")

  def inBackground(work: => Unit): Thread = {
    val thread = new Thread(() => work, "firesteel-pipe")
    thread.setDaemon(true)
    thread.start()
    thread
  }

  private def find(program: String): Option[String] = {
    val folders = sys.env.getOrElse("PATH", "/usr/bin:/bin").split(':').toSeq.filter(_.nonEmpty)
    val files =
      if (program.contains('/')) Seq(new File(program)) else folders.map(new File(_, program))
    files.find(file => file.isFile && file.canExecute).map(_.getAbsolutePath)
  }

  // Java 8 has none of these three in its API, hence the reflection.

  private def idOf(process: Process): AnyRef =
    Try(classOf[Process].getMethod("pid").invoke(process)).getOrElse {
      val field = process.getClass.getDeclaredField("pid")
      field.setAccessible(true)
      field.get(process)
    }

  private def descendants(process: Process): Seq[AnyRef] =
    Try(classOf[Process].getMethod("descendants").invoke(process)).toOption.toSeq.flatMap {
      case found: java.util.stream.Stream[_] => found.toArray.toSeq
      case _ => Nil
    }

  private def kill(handle: AnyRef): Unit = {
    val _ = Class.forName("java.lang.ProcessHandle").getMethod("destroyForcibly").invoke(handle)
  }
}
