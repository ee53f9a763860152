package io.firesteel.internal.normalize

import java.io.{ByteArrayInputStream, ByteArrayOutputStream, ObjectInputStream, ObjectOutputStream}

import org.apache.spark.broadcast.Broadcast
import org.apache.spark.sql.SparkSession
import org.apache.spark.unsafe.types.UTF8String

import io.firesteel.files.{FileAccess, ReadOptions}

/** A reference genome, indexed on the driver and read by tasks a window at a time.
  *
  * Two are equal if their files are, so that Spark finds a cached query again.
  */
private[firesteel] final case class Reference(files: ReferenceFiles)(
    shared: Broadcast[Array[Byte]]
) {
  import Reference._

  // Sent as bytes: a local Connect server would share the objects between two class loaders.
  @transient private lazy val received =
    new ObjectInputStream(new ByteArrayInputStream(shared.value))
      .readObject()
      .asInstanceOf[(ReferenceIndex, FileAccess)]

  private def index: ReferenceIndex = received._1

  private def access: FileAccess = received._2

  /** Saves a look in the shared cache for each row. */
  @transient private var last: Window = _

  @transient lazy val firstContig: UTF8String = UTF8String.fromString(index.names.head)

  def contig(name: String): Option[Contig] = index.numbers.get(name).map(new Contig(_))

  final class Contig(contig: Int) {
    val length: Long = index.length(contig)

    /** Each is one of A, C, G, T and N. */
    def bases(from: Long, until: Long): Array[Byte] = {
      val bases = new Array[Byte](Math.toIntExact(until - from))
      var done = 0
      while (done < bases.length) {
        val (held, at) = (window((from + done) / WindowBases), ((from + done) % WindowBases).toInt)
        val count = (WindowBases - at).min(bases.length - done)
        System.arraycopy(held.bases, at, bases, done, count)
        done += count
      }
      bases
    }

    private def window(number: Long): Window = {
      val window = Option(last)
        .filter(it => it.contig == contig && it.number == number)
        .orElse(windows.get((files, contig, number)))
        .getOrElse(load(contig, number))
      last = window
      window
    }
  }

  private def load(contig: Int, first: Long): Window = {
    // Rows in position order go on to the next windows, and a request may cost more than its bytes.
    val isInOrder = Option(last).exists { previous =>
      previous.contig == contig && (1L to WindowsAhead / 4L).contains(first - previous.number)
    }
    val count = if (isInOrder) WindowsAhead else 1
    val bases =
      index.fetch(access.hadoop, contig, first * WindowBases, count * WindowBases)
    val loaded = (0 until bases.length by WindowBases).map { from =>
      val number = first + from / WindowBases
      val window = new Window(contig, number, bases.slice(from, from + WindowBases))
      windows.put((files, contig, number), window)
    }
    loaded.head
  }
}

private[firesteel] object Reference {
  private final val WindowBases = 1 << 14
  private val WindowsAhead = 32

  private final class Window(val contig: Int, val number: Long, val bases: Array[Byte])

  private val windows =
    new RecentlyUsed[(ReferenceFiles, Int, Long), Window]((64 << 20) / WindowBases)

  def open(spark: SparkSession, path: String): Reference = {
    val access = new ReadOptions(Map.empty).access(spark)
    val files = ReferenceFiles.find(path, access.hadoop)
    val bytes = new ByteArrayOutputStream
    val objects = new ObjectOutputStream(bytes)
    objects.writeObject((ReferenceIndex.of(files, access.hadoop), access))
    objects.close()
    Reference(files)(spark.sparkContext.broadcast(bytes.toByteArray))
  }
}
