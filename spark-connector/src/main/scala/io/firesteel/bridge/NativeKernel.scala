package io.firesteel.bridge

import java.nio.charset.StandardCharsets.UTF_8

import org.apache.spark.TaskContext

/** The `size` bytes at `offset`. */
private[firesteel] final case class Slice(array: Array[Byte], offset: Int, size: Int)

private[firesteel] object Slice {
  val Empty: Slice = of(Array.emptyByteArray)

  def of(array: Array[Byte]): Slice = Slice(array, 0, array.length)
}

/** One of the core's kernels. A task opens it at its first row, and closes it as it ends.
  *
  * @param spec
  *   a call of a function, as its binding gives it
  * @param openFiles
  *   gives the way to the files that it names, if any
  */
private[firesteel] final class NativeKernel(
    spec: String,
    openFiles: () => Option[HostSource] = () => None
) {
  private[this] val native = Native.loaded
  private[this] var handle = 0L
  private[this] var files = Option.empty[HostSource]

  /** The result's bytes, or null. `others` is a row, at the start of its array. */
  def call(first: Slice, others: Slice): Array[Byte] =
    whileOpen(
      native.callKernel(_, first.array, first.offset, first.size, others.array, others.size)
    )

  /** An aggregate's state, after one more row. It may be `state` itself, changed in place. */
  def add(state: Array[Byte], row: Slice): Array[Byte] = update(state, row, isMerge = false)

  def merge(state: Array[Byte], other: Array[Byte]): Array[Byte] =
    update(state, Slice.of(other), isMerge = true)

  /** For a kernel over a partition: more rows, each after its length in 8 bytes. */
  def push(rows: Array[Byte], size: Int, areLast: Boolean): Unit =
    whileOpen(native.pushRows(_, rows, size, areLast))

  /** The next rows of its result, likewise. Null once it needs more, or has ended. */
  def pull(): Array[Byte] = whileOpen(native.pullRows(_))

  private def update(state: Array[Byte], input: Slice, isMerge: Boolean): Array[Byte] =
    Option(whileOpen(native.updateState(_, state, input.array, input.size, isMerge)))
      .getOrElse(state)

  private def whileOpen[T](work: Long => T): T = synchronized {
    val isFirst = handle == 0
    if (isFirst) files = openFiles()
    try if (files.isEmpty) work(opened) else files.get.explain(work(opened))
    finally if (isFirst) closeWithTask()
  }

  private def opened: Long = {
    if (handle == 0) handle = native.openKernel(spec.getBytes(UTF_8), files.orNull)
    handle
  }

  /** The driver works out constants and local rows with no task, and nothing tells when it is done.
    */
  private def closeWithTask(): Unit = TaskContext.get() match {
    case null => close()
    case task => val _ = task.addTaskCompletionListener[Unit](_ => close())
  }

  private def close(): Unit = synchronized {
    val closing = handle
    handle = 0
    try if (closing != 0) native.closeKernel(closing)
    finally files.foreach(_.close())
    files = None
  }
}
