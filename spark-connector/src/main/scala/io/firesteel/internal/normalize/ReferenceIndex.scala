package io.firesteel.internal.normalize

import java.io.{ByteArrayOutputStream, FileNotFoundException}
import java.nio.charset.StandardCharsets.UTF_8

import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.fs.Path
import org.apache.hadoop.io.IOUtils
import org.slf4j.LoggerFactory

import io.firesteel.bridge.{ByteSource, HostSource, InputFile, NativeLibrary}

/** One version of a FASTA and its indexes: full paths, sizes and times. Every cache's key. */
private[normalize] final case class ReferenceFiles(
    fasta: InputFile,
    fai: Option[InputFile],
    gzi: Option[InputFile]
)

private[normalize] object ReferenceFiles {
  def find(path: String, hadoop: Configuration): ReferenceFiles = {
    val fasta = existing(new Path(path), hadoop).getOrElse {
      throw new IllegalArgumentException(s"The reference genome $path is not a file.")
    }
    def index(suffix: String) = existing(new Path(fasta.name + suffix), hadoop).filter { index =>
      val isCurrent = index.modified >= fasta.modified
      if (!isCurrent) {
        LoggerFactory
          .getLogger(getClass)
          .warn(s"${index.name} is older than its FASTA: ignoring it")
      }
      isCurrent
    }
    ReferenceFiles(fasta, index(".fai"), index(".gzi"))
  }

  private def existing(path: Path, hadoop: Configuration): Option[InputFile] =
    try Some(path.getFileSystem(hadoop).getFileStatus(path)).filter(_.isFile).map(InputFile.of)
    catch { case _: FileNotFoundException => None }
}

/** Where each contig's bases are. Of the numbers, only a contig's length is read in Scala. */
private[normalize] final class ReferenceIndex private (
    fasta: InputFile,
    val names: Array[String],
    layouts: Array[Long],
    blocks: Array[Long]
) extends Serializable {
  // As in samtools, the first of two contigs with one name is the one that counts.
  @transient lazy val numbers: Map[String, Int] = names.zipWithIndex.reverseIterator.toMap

  def length(contig: Int): Long = layouts(4 * contig)

  def fetch(hadoop: Configuration, contig: Int, start: Long, count: Int): Array[Byte] =
    ByteSource.using(fasta, hadoop) {
      ReferenceIndex.native.fetch(_, fasta.name, layouts, blocks, contig, start, count)
    }
}

private[normalize] object ReferenceIndex {
  // Spark Connect analyses a query anew for each request, and a scan takes many seconds.
  private val recent = new RecentlyUsed[ReferenceFiles, ReferenceIndex](capacity = 4)

  def of(files: ReferenceFiles, hadoop: Configuration): ReferenceIndex =
    recent.get(files).getOrElse(recent.put(files, build(files, hadoop)))

  private def build(files: ReferenceFiles, hadoop: Configuration): ReferenceIndex = {
    def contents(index: Option[InputFile]) = index.map { file =>
      val bytes = new ByteArrayOutputStream
      IOUtils.copyBytes(file.fileSystem(hadoop).open(file.path), bytes, 1 << 16, true)
      bytes.toByteArray
    }.orNull
    val parts = ByteSource.using(files.fasta, hadoop) {
      native.index(_, files.fasta.name, contents(files.fai), contents(files.gzi))
    }
    new ReferenceIndex(
      files.fasta,
      new String(parts(0).asInstanceOf[Array[Byte]], UTF_8).split("\n", -1),
      parts(1).asInstanceOf[Array[Long]],
      parts(2).asInstanceOf[Array[Long]]
    )
  }

  private def native: NativeReference = {
    NativeLibrary.load()
    new NativeReference
  }
}

/** The entry points in `rust-core/jni/src/reference.rs`. */
private[normalize] final class NativeReference {
  @native def index(
      source: HostSource,
      path: String,
      fai: Array[Byte],
      gzi: Array[Byte]
  ): Array[AnyRef]

  @native def fetch(
      source: HostSource,
      path: String,
      layouts: Array[Long],
      blocks: Array[Long],
      contig: Int,
      start: Long,
      count: Int
  ): Array[Byte]
}
