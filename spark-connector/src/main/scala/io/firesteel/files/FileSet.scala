package io.firesteel.files

import java.io.FileNotFoundException

import scala.collection.mutable
import scala.util.Try

import com.fasterxml.jackson.databind.JsonNode
import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.types.{DataType, StructType}

import io.firesteel.bridge._

/** The files that a read's paths named when they were first asked for, and the planner's steps. */
private[firesteel] final class FileSet(spark: SparkSession, format: String, options: ReadOptions) {
  private val access = options.access(spark)
  private val hostIo = new HostIo(spark, access)

  /** With the options checked, and with the contents of any file that one names. */
  val request: Request = {
    val opened = present(
      Request(format, options.forCore).plan("open", hostIo, "paths" -> options.paths)
    )
    Request(format, Json.texts(opened.get("options")))
  }

  lazy val description: Description = request.describe()

  private lazy val listing = list(isStream = false)

  lazy val files: Vector[InputFile] = filesOf(listing)

  lazy val folderKeys: Seq[String] = FileSet.folderKeys(files)

  def isFolder(column: String): Boolean = folderKeys.exists(_.equalsIgnoreCase(column))

  /** What is there now, for a stream. */
  def latestFiles(): Vector[InputFile] = filesOf(list(isStream = true))

  def nothingFound: Exception = new FileNotFoundException(listing.get("nothingFound").asText)

  /** The table's columns, given the user's if there are any.
    *
    * @param mayBeGone
    *   whether finding nothing fails only a scan, so that a table can be described or moved
    */
  def schema(named: StructType, found: Vector[InputFile], mayBeGone: Boolean): StructType = {
    val arguments =
      Seq(
        "paths" -> options.paths,
        "files" -> json(found),
        "settings" -> settings,
        "mayBeEmpty" -> mayBeGone
      )
    val fields = request.copy(schema = new Fields(named)).plan("schema", hostIo, arguments: _*)
    if (fields.isNull) throw nothingFound
    FileSet.struct(fields)
  }

  /** Fails if the scan would miss a column of these files, which inference has not seen. */
  def checkLate(scan: Request, late: Vector[InputFile], oldest: Option[InputFile]): Unit = {
    val arguments = Seq(
      "files" -> Json.raw(Json.text(late.map(_.json))),
      "oldest" -> oldest.map(_.json),
      "settings" -> settings
    )
    val _ = scan.plan("lateFiles", new HostIo(spark, access), arguments: _*)
  }

  def tasks(scan: Request, chosen: Vector[InputFile]): Seq[Seq[FileSplit]] =
    splits(chosen, planned(scan, chosen, hostIo, listing.get("indexes"), isEstimate = false))

  /** For a stream, whose files and indexes are new in each batch. */
  def tasksOfBatch(scan: Request, batch: Vector[InputFile]): Seq[Seq[FileSplit]] =
    splits(batch, planned(scan, batch, new HostIo(spark, access), Json.obj(), isEstimate = false))

  /** How much text a scan of these files will parse. */
  def textBytes(scan: Request, chosen: Vector[InputFile]): Long =
    planned(scan, chosen, hostIo, listing.get("indexes"), isEstimate = true)
      .get("textBytes")
      .asLong

  override def equals(other: Any): Boolean = other match {
    case other: FileSet => (other eq this) || other.request == request && other.files == files
    case _ => false
  }

  override def hashCode: Int = options.paths.hashCode

  private def planned(
      scan: Request,
      chosen: Vector[InputFile],
      host: Host,
      indexes: JsonNode,
      isEstimate: Boolean
  ): JsonNode = scan.plan(
    "tasks",
    host,
    "files" -> json(chosen),
    "indexes" -> indexes,
    "settings" -> settings,
    "isEstimate" -> isEstimate,
    "isWholeInput" -> ((host eq hostIo) && chosen.length == files.length)
  )

  private def splits(chosen: Vector[InputFile], answer: JsonNode): Seq[Seq[FileSplit]] = {
    val companions = mutable.Map.empty[String, Seq[InputFile]]
    val parsed = (file: String) =>
      Json.items(answer.get("companions").path(file)).map(InputFile.parse)
    Json
      .items(answer.get("tasks"))
      .map(Json.items(_).map { piece =>
        FileSplit(
          chosen(piece.get("file").asInt),
          piece.get("start").asLong,
          piece.get("end").asLong,
          Option(piece.get("firstRecord")).map(_.asInt),
          Option(piece.get("anchor")).map(_.toString),
          companions.getOrElseUpdate(piece.get("file").asText, parsed(piece.get("file").asText)),
          Option(piece.get("merge")).map(_.asText)
        )
      })
  }

  private def list(isStream: Boolean): JsonNode = {
    val how = Seq("paths" -> options.paths, "mustExist" -> !isStream, "isStream" -> isStream)
    present(request.plan("list", hostIo, how: _*))
  }

  /** Most steps are about all of the files, so their JSON is written once. */
  private def json(some: Vector[InputFile]): JsonNode =
    Json.raw(if (some.nonEmpty && some == files) allAsJson else Json.text(some.map(_.json)))

  private lazy val allAsJson = Json.text(listing.get("files"))

  private def filesOf(listed: JsonNode) = Json.items(listed.get("files")).map(InputFile.parse)

  private def present(answer: JsonNode): JsonNode =
    if (answer.hasNonNull("missing")) throw new FileNotFoundException(answer.get("missing").asText)
    else answer

  /** The session's, as they are now. */
  private def settings: JsonNode = {
    val setting = (name: String) =>
      Try(spark.conf.get(s"spark.sql.$name")).toOption.flatMap(Option(_))
    val parallelism =
      setting("leafNodeDefaultParallelism").getOrElse(
        spark.sparkContext.defaultParallelism.toString
      )
    val ofFiles = Seq("maxPartitionBytes", "openCostInBytes", "minPartitionNum", "maxPartitionNum")
      .flatMap(name => setting(s"files.$name").map(name -> _))
    val infers =
      setting("sources.partitionColumnTypeInference.enabled").map("infersFolderTypes" -> _)
    Json.obj(Seq("minPartitionNum" -> parallelism) ++ ofFiles ++ infers: _*)
  }
}

private[firesteel] object FileSet {
  def folderKeys(files: Seq[InputFile]): Seq[String] = files.flatMap(_.folders.map(_._1)).distinct

  /** What the option `columns` keeps. */
  def selected(schema: StructType, options: ReadOptions): StructType =
    options.text("columns").fold(schema) { names =>
      struct(Request("", Map("columns" -> names), new Fields(schema)).plan("select", null))
    }

  private def struct(fields: JsonNode): StructType = {
    val json = Json.text(Json.obj("type" -> "struct", "fields" -> fields))
    Fields.nullable(DataType.fromJson(json).asInstanceOf[StructType])
  }
}
