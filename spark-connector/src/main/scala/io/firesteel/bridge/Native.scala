package io.firesteel.bridge

import java.io.IOException

/** The entry points of `rust-core/jni`. Requests, splits, questions and answers are UTF-8 JSON. */
private[firesteel] final class Native {
  @native def answer(request: Array[Byte], question: Array[Byte], source: HostSource): Array[Byte]
  @native def plan(request: Array[Byte], step: Array[Byte], host: Host): Array[Byte]
  @native def open(request: Array[Byte], split: Array[Byte], source: HostSource): Long
  @native def next(handle: Long, receiver: BatchBuffer, counts: Array[Long]): Int
  @native def takeWarnings(handle: Long): Array[Byte]
  @native def close(handle: Long): Unit
  @native def openWrite(request: Array[Byte], sink: ByteSink, buffer: Array[Byte]): Long
  @native def write(
      handle: Long,
      array: Array[Byte],
      offset: Int,
      size: Int,
      isBatch: Boolean
  ): Long
  @native def finishWrite(handle: Long): Array[Array[Byte]]
  @native def closeWrite(handle: Long): Unit
  @native def liveBytes(): Long
  @native def openKernel(spec: Array[Byte], files: HostSource): Long
  @native def callKernel(
      handle: Long,
      array: Array[Byte],
      offset: Int,
      size: Int,
      others: Array[Byte],
      othersSize: Int
  ): Array[Byte]
  @native def updateState(
      handle: Long,
      state: Array[Byte],
      input: Array[Byte],
      size: Int,
      isMerge: Boolean
  ): Array[Byte]
  @native def pushRows(handle: Long, rows: Array[Byte], size: Int, areLast: Boolean): Unit
  @native def pullRows(handle: Long): Array[Byte]
  @native def closeKernel(handle: Long): Unit
}

private[firesteel] object Native {
  private val methods = new Native

  def loaded: Native = {
    NativeLibrary.load()
    methods
  }

  /** Native memory held by all open scans, writes and kernels in this JVM. */
  def liveBytes: Long = loaded.liveBytes()
}

/** Runs the planner's requests, which `planner/host.rs` lists. What it throws reaches the caller.
  */
private[firesteel] abstract class Host {
  def run(asked: Array[Byte]): Array[Byte]
}

/** A read that cannot go on. The message names the file, the place and the cause. */
private[firesteel] class ReadException(message: String, cause: Throwable)
    extends IOException(message, cause) {
  def this(message: String) = this(message, null)
}

/** A file that is damaged, cut short or of another format: what `ignoreCorruptFiles` skips. */
private[firesteel] final class CorruptFileException(message: String, cause: Throwable)
    extends ReadException(message, cause) {
  def this(message: String) = this(message, null)
}

/** Where native code puts a batch. It is on the heap, so a late reader cannot touch freed memory.
  */
private[firesteel] final class BatchBuffer {
  private var array = Array.emptyByteArray

  def bytes: Array[Byte] = array

  /** Called from native code. */
  def reserve(size: Int): Array[Byte] = {
    if (array.length < size) {
      array = Array.emptyByteArray // so that the old one can be collected to make room
      val roomy = size + math.min(size / 4, 1 << 20).toLong
      array = HeapGuard.allocate(roomy.min(Int.MaxValue - 8L).toInt)
    }
    array
  }
}
