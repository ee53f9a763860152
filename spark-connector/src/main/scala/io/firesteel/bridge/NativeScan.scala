package io.firesteel.bridge

import java.io.Closeable

/** The native scan of one split. It owns `source`.
  *
  * Calls are serialised: on Spark 3.5 a Python UDF's thread may be reading when the task ends.
  */
private[firesteel] final class NativeScan(request: Request, split: FileSplit, source: HostSource)
    extends Closeable {
  private val counts = new Array[Long](4)
  private var handle =
    try source.explain(Native.loaded.open(request.json, Json.bytes(split.json), source))
    catch {
      case error: Throwable =>
        source.close()
        throw error
    }

  def badRecords: Long = counts(0)

  def badValues: Long = counts(1)

  def peakMemory: Long = counts(2)

  /** Returns how many rows were put in `buffer`, or 0 at the end. `warn` takes a key and a message.
    */
  def next(buffer: BatchBuffer, warn: (String, String) => Unit): Int = synchronized {
    if (handle == 0) 0
    else {
      val rows =
        try source.explain(Native.loaded.next(handle, buffer, counts))
        catch {
          // Text from two versions of a file looks damaged, but that is not the cause.
          case error: ReadException if error.getCause == null =>
            source.checkUnchanged()
            throw error
          case error: HeapGuard.TooLong =>
            throw new ReadException(s"${split.file.name}: ${error.getMessage}")
        }
      if (counts(3) != 0) {
        Json.items(Json.parse(Native.loaded.takeWarnings(handle))).foreach { warning =>
          warn(warning.get("key").asText, warning.get("message").asText)
        }
      }
      if (rows == 0) source.checkUnchanged()
      rows
    }
  }

  override def close(): Unit = synchronized {
    if (handle != 0) {
      val closing = handle
      handle = 0
      try Native.loaded.close(closing)
      finally source.close()
    }
  }
}
