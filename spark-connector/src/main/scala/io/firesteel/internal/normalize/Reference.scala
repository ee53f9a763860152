package io.firesteel.internal.normalize

import java.io.{ByteArrayInputStream, ByteArrayOutputStream, ObjectInputStream, ObjectOutputStream}

import org.apache.spark.broadcast.Broadcast
import org.apache.spark.sql.SparkSession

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

  /** Saves a look in the shared cache for each base. */
  @transient private var last: Window = _

  def path: String = files.fasta.name

  private[normalize] def contig(name: String): Either[String, Contig] =
    index.numbers
      .get(name)
      .map(new IndexedContig(_))
      .toRight(s"The reference has no such contig; its first is ${index.names.head}")

  private final class IndexedContig(contig: Int) extends Contig {
    override val length: Long = index.length(contig)

    override def apply(position: Long): Char = {
      val number = position / WindowBases
      var window = last
      if (window == null || window.contig != contig || window.number != number) {
        window = windows.get((files, contig, number)).getOrElse(load(contig, number))
        last = window
      }
      window.bases((position % WindowBases).toInt).toChar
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
