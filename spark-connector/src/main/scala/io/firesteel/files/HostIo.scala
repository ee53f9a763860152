package io.firesteel.files

import java.io.{FileNotFoundException, IOException, InterruptedIOException}
import java.nio.charset.StandardCharsets.UTF_8

import scala.collection.concurrent.TrieMap
import scala.util.control.NonFatal

import com.fasterxml.jackson.databind.JsonNode
import org.apache.hadoop.fs.{FileStatus, Path}
import org.apache.spark.sql.SparkSession
import org.slf4j.LoggerFactory

import io.firesteel.bridge.{ByteSource, FileSplit, Host, InputFile, Json, Native}
import io.firesteel.internal.TaskRDD

/** Lists and opens files for the planner, through Hadoop. */
private[firesteel] final class HostIo(spark: SparkSession, whenNeeded: => FileAccess) extends Host {
  import HostIo._

  private lazy val access = whenNeeded
  private val lasting = TrieMap.empty[FileQuery, String]

  override def run(asked: Array[Byte]): Array[Byte] = {
    val (kind, body) = Json.variant(Json.parse(asked))
    val answers = kind match {
      case "find" => onPaths(body, find(access, body.get("mayFail").asBoolean))
      case "list" => onPaths(body, list(access, body.get("mayFail").asBoolean))
      case "fileQuery" => query(body)
      case "survey" => survey(body)
      case _ =>
        LoggerFactory.getLogger(getClass).warn(body.get("message").asText)
        Seq("null")
    }
    answers.mkString("[", ",", "]").getBytes(UTF_8)
  }

  private def onPaths(body: JsonNode, work: Path => String): Seq[String] = {
    // A relative path is relative to the driver's folder.
    val paths = Json.strings(body.get("paths")).map { text =>
      try Some(new Path(text)).map(path => path.getFileSystem(access.hadoop).makeQualified(path))
      catch { case NonFatal(_) if body.get("mayFail").asBoolean => None }
    }
    Spread.map(spark, paths, Spread.areManyToList(paths.flatten.map(_.toString)))(orNull(work))
  }

  private def query(body: JsonNode): Seq[String] = {
    val queries = Json.items(body.get("queries")).map(FileQuery.parse)
    val isLasting = body.get("isLasting").asBoolean
    val fresh = queries.filterNot(lasting.contains)
    val found =
      fresh.zip(Spread.map(spark, fresh, needsJob(body, fresh))(outcome(access, request(body))))
    if (isLasting) lasting ++= found.filter(_._2.startsWith(AnswerStart))
    val byLook = found.toMap
    queries.map(one => byLook.getOrElse(one, lasting(one)))
  }

  private def survey(body: JsonNode): Seq[String] = {
    val groups = Json.items(body.get("groups")).map(Json.items(_).map(FileQuery.parse))
    val work = merged(access, request(body))
    if (!needsJob(body, groups.flatten)) groups.map(work)
    else {
      val splits = groups.map(_.filterNot(query => Spread.isLocal(query.file.name)).map(_.range))
      val placed = groups.zip(Locality.hosts(spark, splits, access))
      new TaskRDD(spark.sparkContext, placed)(work.andThen(Iterator(_))).collect().toSeq
    }
  }

  private def needsJob(body: JsonNode, queries: Seq[FileQuery]): Boolean =
    queries.length > 1 && body.get("isHeavy").asBoolean || Spread.areMany(queries.map(_.file.name))
}

/** The work itself, which may travel to a task. Each gives JSON. */
private object HostIo {
  private val AnswerStart = """{"answer":"""

  private final case class FileQuery(file: InputFile, index: Option[InputFile], question: String) {
    def range: FileSplit = {
      val split = Json.parse(question).findPath("split")
      FileSplit(file, split.path("start").asLong, split.path("end").asLong)
    }

    def answer(request: Array[Byte], access: FileAccess): String =
      ByteSource.using(file, access.hadoop, index.toSeq: _*) { source =>
        new String(Native.loaded.answer(request, question.getBytes(UTF_8), source), UTF_8)
      }
  }

  private object FileQuery {
    def parse(json: JsonNode): FileQuery = FileQuery(
      InputFile.parse(json.get("file")),
      Option(json.get("index")).map(InputFile.parse),
      json.get("question").asText
    )
  }

  private def orNull(work: Path => String): Option[Path] => String = _.fold("null")(work)

  private def request(body: JsonNode): Array[Byte] = body.get("request").asText.getBytes(UTF_8)

  private def entry(status: FileStatus): JsonNode = Json.obj(
    "path" -> status.getPath.toString,
    "size" -> status.getLen,
    "modified" -> status.getModificationTime,
    "isFolder" -> status.isDirectory
  )

  private def find(access: FileAccess, mayFail: Boolean): Path => String = path =>
    try
      InputFile
        .ifPresent(path.getFileSystem(access.hadoop).getFileStatus(path))
        .fold("null")(status => Json.text(entry(status)))
    catch { case NonFatal(_) if mayFail => "null" }

  private def list(access: FileAccess, mayFail: Boolean): Path => String = folder =>
    try Json.text(folder.getFileSystem(access.hadoop).listStatus(folder).toSeq.map(entry))
    catch {
      case _: FileNotFoundException => "[]"
      case _: IOException if mayFail => "null"
    }

  private def outcome(access: FileAccess, request: Array[Byte]): FileQuery => String = query =>
    try s"$AnswerStart${query.answer(request, access)}}"
    catch {
      case error: InterruptedIOException if Thread.currentThread.isInterrupted => throw error
      case error: IOException => Json.text(Json.obj("failure" -> String.valueOf(error.getMessage)))
    }

  private def merged(access: FileAccess, request: Array[Byte]): Seq[FileQuery] => String = {
    queries =>
      val surveys = queries.flatMap(query => access.unlessIgnored(query.answer(request, access)))
      val question = Json.obj("merge" -> Json.obj("surveys" -> surveys.map(Json.raw)))
      new String(Native.loaded.answer(request, Json.bytes(question), null), UTF_8)
  }
}
