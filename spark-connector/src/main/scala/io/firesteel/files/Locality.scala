package io.firesteel.files

import java.io.IOException

import org.apache.hadoop.fs.FileStatus
import org.apache.spark.sql.SparkSession

import io.firesteel.bridge.{FileSplit, InputFile}

/** Which hosts hold the bytes of each task. */
private[firesteel] object Locality {
  private val MostHosts = 3

  /** HDFS answers for a file in well under a millisecond, and an object store with no request. */
  private val MostAskedOnOneThread = 500

  /** For each task, the hosts that hold most of it. A local disk is not asked. */
  def hosts(
      spark: SparkSession,
      tasks: Seq[Seq[FileSplit]],
      access: FileAccess
  ): Seq[Seq[String]] = {
    val isIgnored = spark.conf.get("spark.sql.sources.ignoreDataLocality", "false").toBoolean
    val files =
      tasks.flatten.map(_.file).filterNot(it => isIgnored || Spread.isLocal(it.name)).distinct
    val found = Spread.map(spark, files, files.length > MostAskedOnOneThread)(blocksOf(access))
    val blocks = files.map(_.name).zip(found).toMap
    tasks.map { splits =>
      val shares = for {
        split <- splits
        (start, end, host) <- blocks.getOrElse(split.file.name, Nil)
        bytes = split.end.min(end) - split.start.max(start) if bytes > 0 && host != "localhost"
      } yield host -> bytes
      shares.groupBy(_._1).toSeq.sortBy(-_._2.map(_._2).sum).take(MostHosts).map(_._1)
    }
  }

  /** The start, the end and the host of each copy of each block. */
  private def blocksOf(access: FileAccess): InputFile => List[(Long, Long, String)] = { file =>
    val status = new FileStatus(file.size, false, 1, file.size, file.modified, file.path)
    try {
      val blocks = file.fileSystem(access.hadoop).getFileBlockLocations(status, 0, file.size)
      for (block <- Option(blocks).toList.flatten; host <- block.getHosts.toList)
        yield (block.getOffset, block.getOffset + block.getLength, host)
    }
    // The file's task reports or skips whatever is wrong with it.
    catch { case _: IOException => Nil }
  }
}
