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

  /** Names a kernel and its settings, as `kernels/table.rs` has them. */
  def spec(kernel: String, settings: (String, Any)*): String =
    Json.text(Json.obj(kernel -> Json.obj(settings: _*)))

  def columns(schema: StructType): JsonNode = Json.parse(schema.json).get("fields")

  def column(name: String, kind: DataType): JsonNode =
    columns(new StructType().add(name, kind)).get(0)

  /** @param constants
    *   the places of the arguments that must be known before a query runs
    */
  final case class Function(
      parameters: Seq[String],
      constants: Seq[Int],
      isPublic: Boolean,
      isAggregate: Boolean
  )

  lazy val functions: Map[String, Function] = Json
    .items(request.ask("functions", null))
    .map { it =>
      it.get("name").asText -> Function(
        Json.strings(it.get("parameters")),
        Json.items(it.get("constants")).map(_.asInt),
        it.get("isPublic").asBoolean,
        it.get("gives").asText == "aggregate"
      )
    }
    .toMap

  /** Those of a DataFrame of samples that a transformer has a use for. */
  def sheetColumns(titles: Seq[String]): Seq[String] =
    Json.strings(request.ask("sheetColumns", null, "titles" -> titles))
}
