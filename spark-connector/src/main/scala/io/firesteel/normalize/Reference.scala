package io.firesteel.normalize

import org.apache.spark.broadcast.Broadcast
import org.apache.spark.sql.SparkSession

import io.firesteel.files.{FileAccess, ReadOptions}

/** A reference genome, indexed on the driver and read by tasks a window at a time.
  *
  * Two are equal if their files are, so that Spark finds a cached query again.
  */
private[firesteel] final case class Reference(files: ReferenceFiles)(
    index: Broadcast[ReferenceIndex],
    access: Broadcast[FileAccess]
) {
  import Reference._

  /** Saves a look in the shared cache for each base. */
  @transient private var last: Window = _

  def path: String = files.fasta.name

  private[normalize] def contig(name: String): Either[String, Contig] =
    index.value.numbers
      .get(name)
      .map(new IndexedContig(_))
      .toRight(s"The reference has no such contig; its first is ${index.value.names.head}")

  private final class IndexedContig(contig: Int) extends Contig {
    override val length: Long = index.value.length(contig)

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
      index.value.fetch(access.value.hadoop, contig, first * WindowBases, count * WindowBases)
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
    val index = ReferenceIndex.of(files, access.hadoop)
    Reference(files)(spark.sparkContext.broadcast(index), spark.sparkContext.broadcast(access))
  }
}
