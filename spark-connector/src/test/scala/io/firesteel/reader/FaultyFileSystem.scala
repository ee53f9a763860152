package io.firesteel.reader

import java.net.URI
import java.util.concurrent.atomic.{AtomicInteger, AtomicLong}

import org.apache.hadoop.fs.{FSDataInputStream, FSInputStream, FileStatus, Path, RawLocalFileSystem}

/** Local files under the scheme `faulty`, read through [[FaultyFileSystem.fault]]. */
final class FaultyFileSystem extends RawLocalFileSystem {
  import FaultyFileSystem._

  override def getUri: URI = URI.create("faulty:///")

  override def getScheme: String = "faulty"

  override def getFileStatus(path: Path): FileStatus = {
    checkCaller()
    super.getFileStatus(path)
  }

  override def listStatus(path: Path): Array[FileStatus] = {
    checkCaller()
    super.listStatus(path)
  }

  override def open(path: Path, bufferSize: Int): FSDataInputStream = {
    checkCaller()
    val real = super.open(path, bufferSize)
    openStreams.incrementAndGet()
    new FSDataInputStream(new FSInputStream {
      override def seek(position: Long): Unit = real.seek(position)
      override def getPos: Long = real.getPos
      override def seekToNewSource(position: Long): Boolean = false
      override def read(): Int = real.read()

      override def read(into: Array[Byte], offset: Int, length: Int): Int = {
        val count = fault(real.getPos, length, real.read(into, offset, _))
        bytesRead.addAndGet(count.max(0).toLong)
        count
      }

      override def close(): Unit = {
        openStreams.decrementAndGet()
        real.close()
      }
    })
  }
}

object FaultyFileSystem {

  /** Takes the position, the length asked for, and the real read. Returns the count to report. */
  type Fault = (Long, Int, Int => Int) => Int

  val Sound: Fault = (_, length, read) => read(length)
  @volatile var fault: Fault = Sound

  /** Runs before each file is opened, looked up or listed, and may throw. */
  @volatile var checkCaller: () => Unit = () => ()
  val openStreams = new AtomicInteger
  val bytesRead = new AtomicLong
}
