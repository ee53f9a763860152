package io.firesteel.bridge

import java.io.{Closeable, IOException, OutputStream}
import java.nio.charset.StandardCharsets.UTF_8

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions.UnsafeRow
import org.apache.spark.unsafe.Platform
import org.slf4j.LoggerFactory

import io.firesteel.internal.SparkInternals

/** The core's `Ending`. */
private[firesteel] final case class Ending(
    sidecar: Option[Array[Byte]],
    tail: Array[Byte],
    settled: Option[String],
    companions: Seq[Array[Byte]]
)

/** Takes what native code has put in `buffer`. Like a [[HostSource]], it keeps any failure. */
private[firesteel] final class ByteSink(out: OutputStream) {
  val buffer = new Array[Byte](256 << 10)
  var failure: Option[Throwable] = None

  def write(count: Int): Boolean = {
    try out.write(buffer, 0, count)
    catch { case error: Throwable => failure = Some(error) }
    failure.isEmpty
  }
}

/** The native write of one file to `out`, which stays open. */
private[firesteel] final class NativeWrite(request: WriteRequest, out: OutputStream)
    extends Closeable {
  private[this] val native = Native.loaded
  private[this] val sink = new ByteSink(out)
  private[this] val batch = new Array[Byte](256 << 10)
  private[this] var batched = 0
  private[this] var peak = 0L
  private[this] var handle = 0L
  private lazy val pack = SparkInternals.packer(request.columns)

  handle = explain(native.openWrite(Json.bytes(request.json), sink, sink.buffer))

  def isOpen: Boolean = handle != 0

  def peakMemory: Long = peak

  def write(row: InternalRow): Unit = {
    val unsafe = row match {
      case unsafe: UnsafeRow => unsafe
      case other => pack(other)
    }
    val size = unsafe.getSizeInBytes
    if (size < batch.length / 8) {
      if (batched + 8 + size > batch.length) flush()
      val offset = Platform.BYTE_ARRAY_OFFSET.toLong + batched
      Platform.putLong(batch, offset, size.toLong)
      unsafe.writeToMemory(batch, offset + 8)
      batched += 8 + size
    } else {
      flush()
      unsafe.getBaseObject match {
        case bytes: Array[Byte] =>
          send(
            bytes,
            (unsafe.getBaseOffset - Platform.BYTE_ARRAY_OFFSET).toInt,
            size,
            isBatch = false
          )
        case _ => send(unsafe.getBytes, 0, size, isBatch = false)
      }
    }
  }

  /** Gives a join the note of its next piece. */
  def note(bytes: Array[Byte]): Unit = send(bytes, 0, bytes.length, isBatch = false)

  def finish(): Ending = {
    flush()
    val parts = whileOpen(native.finishWrite(handle))
    close()
    Option(parts(3)).foreach(it => LoggerFactory.getLogger(getClass).warn(new String(it, UTF_8)))
    Ending(
      Option(parts(0)),
      parts(1),
      Option(parts(2)).map(new String(_, UTF_8)),
      parts.drop(4).toSeq
    )
  }

  override def close(): Unit = synchronized {
    val closing = handle
    handle = 0
    if (closing != 0) native.closeWrite(closing)
  }

  private def flush(): Unit = if (batched > 0) {
    send(batch, 0, batched, isBatch = true)
    batched = 0
  }

  private def send(bytes: Array[Byte], offset: Int, size: Int, isBatch: Boolean): Unit =
    peak = whileOpen(native.write(handle, bytes, offset, size, isBatch))

  private def whileOpen[T](call: => T): T = synchronized {
    if (!isOpen) throw new IOException(s"${request.path}: the write has ended")
    explain(call)
  }

  private def explain[T](call: => T): T =
    try call
    catch {
      case error: Throwable =>
        close()
        throw sink.failure.fold(error) { cause =>
          new IOException(s"${request.path}: the write failed: ${cause.getMessage}", cause)
        }
    }
}

private[firesteel] object NativeWrite {

  /** Writes all of `rows` to `out`, which stays open. */
  def all(request: WriteRequest, rows: Iterator[InternalRow], out: OutputStream): Ending = {
    val native = new NativeWrite(request, out)
    try {
      rows.foreach(native.write)
      native.finish()
    } finally native.close()
  }
}
