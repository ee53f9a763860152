package io.firesteel.bridge

import com.fasterxml.jackson.databind.JsonNode
import org.apache.spark.SPARK_VERSION
import org.apache.spark.sql.types.{DataType, StructType}

/** What a scan needs to know of its format.
  *
  * @param listOfSamples
  *   the column with an item for each sample, whose rows are far larger than their text
  * @param longColumn
  *   the column whose value may be a chromosome
  */
private[firesteel] final case class Description(
    filterColumns: Set[String],
    listOfSamples: Option[String],
    longColumn: Option[String],
    mergesFiles: Boolean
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

  @transient private lazy val serialised = Shipped.withOptions(this, options) {
    val bare = copy(options = Map.empty)
    all => bare.copy(options = all)
  }

  def writeReplace(): AnyRef = serialised

  /** Also checks the options and the schema's types. */
  def describe(): Description = {
    val answer = ask("describe", null)
    Description(
      Json.strings(answer.get("filterColumns")).toSet,
      Option(answer.get("listOfSamples").textValue),
      Option(answer.get("longColumn").textValue),
      answer.get("mergesFiles").asBoolean
    )
  }

  /** One of the steps in `planner/steps.rs`. One that needs no file takes a null `host`. */
  def plan(step: String, host: Host, arguments: (String, Any)*): JsonNode =
    Json.parse(
      Native.loaded.plan(json, Json.bytes(Json.obj(step -> Json.obj(arguments: _*))), host)
    )

  /** Of bytes that are in no file. A survey is JSON that only the core reads. */
  def survey(split: FileSplit, source: HostSource): String =
    source.once(ask("survey", _, "split" -> split.json)).toString

  def schemaOf(surveys: Seq[String]): StructType = {
    val answer = ask("schema", null, "surveys" -> surveys.map(Json.raw))
    DataType.fromJson(answer.get("schema").toString).asInstanceOf[StructType]
  }

  private[bridge] def ask(
      question: String,
      source: HostSource,
      arguments: (String, Any)*
  ): JsonNode = Json.parse(
    Native.loaded.answer(json, Json.bytes(Json.obj(question -> Json.obj(arguments: _*))), source)
  )
}
