package io.firesteel.files

import java.io.IOException

import scala.collection.concurrent.TrieMap

import org.slf4j.LoggerFactory

import io.firesteel.bridge.{Probe, Request}
import io.firesteel.internal.SparkInternals.SplitSettings

/** Cuts a set of files into tasks. Work is weighed by the text that bytes unpack to. */
private[firesteel] final class SplitPlanner(
    files: Seq[InputFile],
    request: Request,
    access: FileAccess,
    companions: Companions
) {
  import SplitPlanner._

  private val probes = TrieMap.empty[InputFile, Probe]
  private val walks = TrieMap.empty[(FileSplit, Long), Seq[FileSplit]]

  /** Opening every file would be slow, so the largest of each kind stand for the rest. */
  private lazy val expansions: Map[String, Double] = {
    val kinds = files.groupBy(kindOf).values.toSeq.sortBy(-_.map(_.size).sum).take(SampledKinds)
    val sample = kinds.flatMap(_.sortBy(-_.size).take(SampledOfEachKind))
    val found = Parallel.map(sample)(file => kindOf(file) -> probe(file).expansion)
    found.groupBy(_._1).map { case (kind, samples) => kind -> samples.map(_._2).max }
  }

  def textBytes(split: FileSplit): Double =
    split.length * expansions.getOrElse(kindOf(split.file), expansions.values.max)

  /** The parts of each file that the request's filter can match, by its index if it has one. */
  def narrowed(chosen: Seq[InputFile], filtered: Request): Seq[FileSplit] = {
    val suffixes = filtered.describe().indexSuffixes
    if (suffixes.isEmpty) chosen.map(_.whole)
    else {
      companions.prepareFor(chosen, access.hadoop)
      Parallel.map(chosen)(f => indexed(f, suffixes, filtered).getOrElse(Seq(f.whole))).flatten
    }
  }

  /** In order, so that each file's rows are. */
  def tasks(ranges: Seq[FileSplit], settings: SplitSettings): Seq[Seq[FileSplit]] = {
    val SplitSettings(maxBytes, openCost, leastTasks, mostTasks) = settings
    val fairShare = ranges.map(textBytes(_) + openCost).sum / leastTasks
    val mostText = fairShare.max(openCost.toDouble).min(maxBytes * MostExpansionInATask).max(1)
    val pieces = (range: FileSplit) =>
      (textBytes(range) / mostText)
        .max(range.length.toDouble / maxBytes)
        .ceil
        .toLong
        .min(range.length)
    val large = ranges.filter(pieces(_) > 1)
    val _ = Parallel.map(large.map(_.file).distinct)(probe)
    val cuts = large.zip(Parallel.map(large)(range => cut(range, pieces(range)))).toMap
    val splits = ranges.flatMap(range => cuts.getOrElse(range, Seq(range)))

    val tasks = Vector.newBuilder[Seq[FileSplit]]
    var (task, text, bytes) = (Vector.empty[FileSplit], 0.0, 0L)
    splits.foreach { split =>
      if (
        task.nonEmpty && (text + textBytes(split) > mostText || bytes + split.length > maxBytes)
      ) {
        tasks += task
        task = Vector.empty
        text = 0
        bytes = 0
      }
      task :+= split
      text += textBytes(split) + openCost
      bytes += split.length + openCost
    }
    if (task.nonEmpty) tasks += task
    mostTasks.foldLeft(tasks.result())(merged)
  }

  private def cut(range: FileSplit, pieces: Long): Seq[FileSplit] = probe(range.file) match {
    case found if !found.splittable => Seq(range)
    case found if !found.walked => evenly(range, pieces)
    case _ =>
      val offsets = evenly(range, pieces).tail.map(_.start)
      try walks.getOrElseUpdate((range, pieces), request.cuts(range, offsets, access.hadoop))
      catch { case _: IOException => Seq(range) }
  }

  /** A file that cannot be probed or walked is left whole, for its task to report or skip. */
  private def probe(file: InputFile): Probe = probes.getOrElseUpdate(
    file,
    try request.probe(file, access.hadoop)
    catch {
      case _: IOException =>
        Probe(splittable = false, walked = false, indexable = false, expansion = 1)
    }
  )

  private def indexed(
      file: InputFile,
      suffixes: Seq[String],
      filtered: Request
  ): Option[Seq[FileSplit]] = {
    val indexes =
      suffixes.iterator.flatMap(end => companions.find(file, s".$end", access.hadoop).iterator)
    val usable = indexes.map { index =>
      def ignored(cause: String): Option[Nothing] = {
        LoggerFactory.getLogger(getClass).warn(s"The index ${index.name} is ignored: $cause")
        None
      }
      if (index.modified < file.modified) ignored("it is older than its file")
      else if (!probe(file).indexable) ignored("its file is not BGZF")
      else {
        try Some(filtered.ranges(file, index, access.hadoop))
        catch { case error: IOException => ignored(error.getMessage) }
      }
    }
    usable.collectFirst { case Some(ranges) => ranges }
  }
}

private object SplitPlanner {
  private val SampledKinds = 8
  private val SampledOfEachKind = 4

  /** Keeps a task of very compressible text from running many times longer than the others. */
  private val MostExpansionInATask = 8.0

  private def kindOf(file: InputFile): String = {
    val path = file.uri.getPath
    path.substring(path.lastIndexWhere(character => character == '.' || character == '/') max 0)
  }

  /** Joins neighbours evenly, so that no more than `most` are left. */
  private def merged(tasks: Vector[Seq[FileSplit]], most: Int): Vector[Seq[FileSplit]] =
    if (tasks.length <= most) tasks
    else {
      val start = (task: Int) => (task.toLong * tasks.length / most).toInt
      Vector.tabulate(most)(task => tasks.slice(start(task), start(task + 1)).flatten)
    }

  private def evenly(range: FileSplit, pieces: Long): Seq[FileSplit] = {
    val step = (range.length + pieces - 1) / pieces
    (range.start until range.end by step).map { start =>
      FileSplit(
        range.file,
        start,
        (start + step).min(range.end),
        range.firstRecord.filter(_ => start == range.start)
      )
    }
  }
}
