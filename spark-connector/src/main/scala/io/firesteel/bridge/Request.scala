package io.firesteel.bridge

import java.nio.charset.StandardCharsets.UTF_8

import com.fasterxml.jackson.databind.JsonNode
import org.apache.hadoop.conf.Configuration
import org.apache.spark.SPARK_VERSION
import org.apache.spark.sql.types.{DataType, StructType}

import io.firesteel.files.{FileNames, FileSplit, InputFile}

/** What a format needs of the shim, given the options. */
private[firesteel] final case class Description(
    names: FileNames,
    /** `headers` or `records`, if the files must be looked at before a scan. */
    survey: Option[String],
    needsFiles: Boolean,
    filterColumns: Set[String],
    /** Of the indexes that could narrow the filter, the best first. */
    indexSuffixes: Seq[String],
    /** The column with an item for each sample, whose rows are far larger than their text. */
    listOfSamples: Option[String],
    hasLongRecords: Boolean
)

private[firesteel] final case class Probe(
    splittable: Boolean,
    /** Whether it can only be cut where the core says. */
    walked: Boolean,
    indexable: Boolean,
    expansion: Double
)

/** @param hinted
  *   the columns that `schemaHints` names
  */
private[firesteel] final case class Inferred(
    schema: StructType,
    hinted: Seq[String],
    warnings: Seq[String]
)

/** One read, as the core sees it, and the questions that the core answers about it. */
private[firesteel] final case class Request(
    format: String,
    options: Map[String, String],
    schema: Fields = Fields.none,
    columns: Fields = Fields.none,
    filter: Option[String] = None,
    limit: Option[Int] = None,
    arrow: Boolean = false
) {
  @transient private[bridge] lazy val json: Array[Byte] = Json.bytes(
    Json.obj(
      "format" -> format,
      "options" -> Json.obj(options.toSeq: _*),
      "schema" -> Json.raw(schema.json),
      "columns" -> Json.raw(columns.json),
      "filter" -> filter.map(text => Json.parse(text)),
      "limit" -> limit,
      "arrow" -> arrow,
      "hasVariant" -> !SPARK_VERSION.startsWith("3.")
    )
  )

  /** Also checks the options and the schema's types. */
  def describe(): Description = {
    val answer = ask("describe", null)
    Description(
      FileNames(
        Json.strings(answer.get("extensions")),
        Json.strings(answer.get("compressionSuffixes")),
        Json.strings(answer.get("companionSuffixes")).toSet,
        answer.get("globsNeedExtension").asBoolean
      ),
      Option(answer.get("survey").textValue),
      answer.get("needsFiles").asBoolean,
      Json.strings(answer.get("filterColumns")).toSet,
      Json.strings(answer.get("indexSuffixes")),
      Option(answer.get("listOfSamples").textValue),
      answer.get("hasLongRecords").asBoolean
    )
  }

  def probe(file: InputFile, hadoop: Configuration): Probe = {
    val answer = ByteSource.using(file, hadoop)(ask("probe", _, "path" -> file.name))
    val flag = (name: String) => answer.get(name).asBoolean
    Probe(flag("splittable"), flag("walked"), flag("indexable"), answer.get("expansion").asDouble)
  }

  /** A survey is JSON that only the core reads. */
  def survey(split: FileSplit, hadoop: Configuration): String =
    ByteSource.using(split.file, hadoop)(answerTo("survey", _, "split" -> split.json))

  def survey(split: FileSplit, source: HostSource): String =
    source.once(answerTo("survey", _, "split" -> split.json))

  def merge(surveys: Seq[String]): String =
    answerTo("merge", null, "surveys" -> surveys.map(Json.raw))

  /** The schema that was given, or else that the surveys make, with any hints applied. */
  def inferred(surveys: Seq[String]): Inferred = {
    val answer = ask("schema", null, "surveys" -> surveys.map(Json.raw))
    Inferred(
      DataType.fromJson(answer.get("schema").toString).asInstanceOf[StructType],
      Json.strings(answer.get("hinted")),
      Json.strings(answer.get("warnings"))
    )
  }

  /** The parts of `file` that the filter can match. */
  def ranges(file: InputFile, index: InputFile, hadoop: Configuration): Seq[FileSplit] = {
    val answer = ByteSource.using(file, hadoop, index) {
      ask("ranges", _, "path" -> file.name, "index" -> index.name)
    }
    splitsOf(file.whole, answer)
  }

  /** `range`, cut at the first record from each of these offsets on. */
  def cuts(range: FileSplit, offsets: Seq[Long], hadoop: Configuration): Seq[FileSplit] = {
    val arguments = Seq("split" -> range.json, "offsets" -> offsets)
    splitsOf(range, ByteSource.using(range.file, hadoop)(ask("cuts", _, arguments: _*)))
  }

  private def splitsOf(whole: FileSplit, ranges: JsonNode): Seq[FileSplit] =
    if (ranges.isNull) Seq(whole)
    else {
      Json.items(ranges).map { range =>
        val (start, end) = (range.get("start").asLong, range.get("end").asLong)
        val anchor = Some(range.get("anchor")).filterNot(_.isNull).map(_.toString)
        FileSplit(whole.file, start, end, Some(range.get("firstRecord").asInt), anchor)
      }
    }

  private[bridge] def ask(
      question: String,
      source: HostSource,
      arguments: (String, Any)*
  ): JsonNode = Json.parse(answerTo(question, source, arguments: _*))

  private def answerTo(question: String, source: HostSource, arguments: (String, Any)*): String = {
    val asked = Json.bytes(Json.obj(question -> Json.obj(arguments: _*)))
    new String(Native.loaded.answer(json, asked, source), UTF_8)
  }
}
