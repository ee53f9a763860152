package io.firesteel.pipe

import java.io.{File, FileInputStream, IOException, InputStream}
import java.nio.ByteBuffer

import scala.reflect.ClassTag

import org.apache.hadoop.conf.Configuration
import org.apache.spark.{Partition, TaskContext}
import org.apache.spark.rdd.RDD

import io.firesteel.bridge.{HostSource, InputFile}

/** What a command wrote for one partition, as Spark caches it: its size, then chunks of its bytes.
  *
  * @param chunks
  *   gives them from the start, each time
  */
private[pipe] final class Output(name: String, chunks: () => Iterator[Array[Byte]])
    extends HostSource(name, new Configuration(false)) {
  private val shared = new Array[Byte](Output.ChunkBytes)
  private var rest = chunks()
  private val statedSize = ByteBuffer.wrap(rest.next()).getLong
  private var chunk = Array.emptyByteArray
  private var chunkStart = 0L

  def hasFailed: Boolean = statedSize < 0

  def file: InputFile = InputFile(name, size(), 0)

  override def size(): Long = statedSize.max(0)

  override def buffer(): Array[Byte] = shared

  def stream: InputStream = new InputStream {
    private var position = 0L

    override def read(): Int = if (read(shared, 0, 1) < 0) -1 else shared(0) & 0xff

    override def read(into: Array[Byte], at: Int, wanted: Int): Int = {
      val count = copy(position, into, at, wanted)
      position += count
      if (count == 0 && wanted > 0) -1 else count
    }
  }

  override protected def fill(offset: Long, wanted: Int, expectedEnd: Long): Int =
    copy(offset, shared, 0, wanted)

  private def copy(offset: Long, into: Array[Byte], at: Int, wanted: Int): Int = {
    if (offset < chunkStart) {
      rest = chunks()
      if (ByteBuffer.wrap(rest.next()).getLong != statedSize)
        throw new IOException("the command was run again, and wrote something else")
      chunk = Array.emptyByteArray
      chunkStart = 0
    }
    while (offset >= chunkStart + chunk.length && rest.hasNext) {
      chunkStart += chunk.length
      chunk = rest.next()
    }
    val count = (chunkStart + chunk.length - offset).max(0).min(wanted.toLong).toInt
    if (count > 0) System.arraycopy(chunk, (offset - chunkStart).toInt, into, at, count)
    count
  }
}

private[pipe] object Output {
  private val ChunkBytes = 256 << 10

  def empty: Iterator[Array[Byte]] = sized(0)

  def failed: Iterator[Array[Byte]] = sized(-1)

  def inMemory(name: String, bytes: Array[Byte]): Output =
    new Output(name, () => sized(bytes.length.toLong) ++ Iterator(bytes))

  def of(file: File, task: TaskContext): Iterator[Array[Byte]] = {
    val (in, size) = (new FileInputStream(file), file.length)
    val _ = task.addTaskCompletionListener[Unit](_ => in.close())
    val whole = new java.io.DataInputStream(in)
    sized(size) ++ Iterator.iterate(size)(_ - ChunkBytes).takeWhile(_ > 0).map { left =>
      val chunk = new Array[Byte](left.min(ChunkBytes.toLong).toInt)
      whole.readFully(chunk)
      chunk
    }
  }

  /** Runs `use` on each partition's output. */
  def each[T: ClassTag](cached: RDD[Array[Byte]])(use: Output => Iterator[T]): RDD[T] =
    new Each(cached, use)

  private def sized(size: Long) = Iterator(ByteBuffer.allocate(8).putLong(size).array)

  private final class Each[T: ClassTag](cached: RDD[Array[Byte]], use: Output => Iterator[T])
      extends RDD[T](cached) {
    override protected def getPartitions: Array[Partition] = cached.partitions

    override def compute(partition: Partition, task: TaskContext): Iterator[T] = {
      val name = s"the command's output for partition ${partition.index}"
      use(new Output(name, () => cached.iterator(partition, task)))
    }
  }
}
