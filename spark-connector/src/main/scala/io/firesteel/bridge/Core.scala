package io.firesteel.bridge

import com.fasterxml.jackson.databind.JsonNode
import org.apache.spark.sql.types.{DataType, StructType}

/** The questions to the core that are about no one read. */
private[firesteel] object Core {
  private val request = Request("", Map.empty)

  def formats: Array[String] =
    Json.items(request.ask("formats", null)).map(_.get("name").asText).toArray

  /** The keys of the columns' metadata that no task needs. */
  lazy val longNotes: Seq[String] = Json.strings(request.ask("longNotes", null))

  /** Each is a setting, and a pattern to add to it. */
  lazy val redactions: Seq[Seq[String]] =
    Json.items(request.ask("redactions", null)).map(Json.strings)

  /** A call of a function of one column and one constant, which needs no binding. */
  def call(name: String, kind: DataType, constant: Any): String = {
    val arguments = Seq(Json.obj("type" -> Json.raw(kind.json)), Json.obj("constant" -> constant))
    Json.text(Json.obj("name" -> name, "arguments" -> arguments))
  }

  def columns(schema: StructType): JsonNode = Json.parse(schema.json).get("fields")

  /** @param constants
    *   the places of the arguments that must be known before a query runs
    */
  final case class Function(
      parameters: Seq[String],
      constants: Seq[Int],
      isAggregate: Boolean
  )

  lazy val functions: Map[String, Function] = Json
    .items(request.ask("functions", null))
    .map { it =>
      it.get("name").asText -> Function(
        Json.strings(it.get("parameters")),
        Json.items(it.get("constants")).map(_.asInt),
        it.get("gives").asText == "aggregate"
      )
    }
    .toMap

  /** Those of a DataFrame of samples that a transformer has a use for. */
  def sheetColumns(titles: Seq[String], named: Seq[String]): Seq[String] =
    Json.strings(request.ask("sheetColumns", null, "titles" -> titles, "named" -> named))
}
