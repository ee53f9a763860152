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

  /** Names a kernel and its settings, as `kernels/table.rs` has them. */
  def spec(kernel: String, settings: (String, Any)*): String =
    Json.text(Json.obj(kernel -> Json.obj(settings: _*)))

  def columns(schema: StructType): JsonNode = Json.parse(schema.json).get("fields")

  def column(name: String, kind: DataType): JsonNode =
    columns(new StructType().add(name, kind)).get(0)

  /** Checks a kernel's settings. `None` if its result has the type of its first argument. */
  def resultOf(spec: String): Option[DataType] =
    Some(request.ask("kernel", null, "spec" -> Json.raw(spec)))
      .filterNot(_.isNull)
      .map(kind => DataType.fromJson(kind.toString))

  /** What `cut_to_alt` needs for each column that follows the alleles, and for `end`.
    *
    * @param only
    *   the INFO columns to cut, if not all that follow the alleles
    */
  def cuttings(schema: StructType, only: Option[Seq[String]]): (Seq[Option[String]], String) = {
    val answer = request.ask("cutting", null, "columns" -> columns(schema), "only" -> only)
    val ofColumns = Json.items(answer.get("columns")).map(Some(_).filterNot(_.isNull))
    (ofColumns.map(_.map(_.toString)), answer.get("end").toString)
  }
}
