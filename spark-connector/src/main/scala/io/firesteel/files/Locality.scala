package io.firesteel.files

import java.io.IOException

import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.fs.{BlockLocation, FileStatus}

/** Which hosts hold the bytes of each task. */
private[firesteel] object Locality {
  private val MostHosts = 3

  /** For each task, the hosts that hold most of it. Only a file system with blocks is asked. */
  def hosts(tasks: Seq[Seq[FileSplit]], hadoop: Configuration): Seq[Seq[String]] = {
    val files = tasks.flatten.map(_.file).distinct.filter(_.uri.getScheme != "file")
    val blocks = Parallel.map(files)(file => file.uri -> blocksOf(file, hadoop)).toMap
    tasks.map { splits =>
      val shares = for {
        split <- splits
        block <- blocks.getOrElse(split.file.uri, Nil)
        bytes = split.end.min(block.getOffset + block.getLength) - split.start.max(block.getOffset)
        host <- block.getHosts.toSeq if bytes > 0 && host != "localhost"
      } yield host -> bytes
      shares.groupBy(_._1).toSeq.sortBy(-_._2.map(_._2).sum).take(MostHosts).map(_._1)
    }
  }

  /** Given a status, an object store answers with no request. */
  private def blocksOf(file: InputFile, hadoop: Configuration): Seq[BlockLocation] = {
    val status = new FileStatus(file.size, false, 1, file.size, file.modified, file.path)
    try Option(file.fileSystem(hadoop).getFileBlockLocations(status, 0, file.size)).toSeq.flatten
    // The file's task reports or skips whatever is wrong with it.
    catch { case _: IOException => Nil }
  }
}
