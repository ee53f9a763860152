package io.firesteel.bridge

import org.apache.spark.sql.types.{StructField, StructType}

/** The questions to the core that are about no one read. */
private[firesteel] object Core {
  private val request = Request("", Map.empty)

  def formats: Array[String] =
    Json.items(request.ask("formats", null)).map(_.get("name").asText).toArray

  /** What `Native.cutToAlt` needs for this column, if it follows the alleles. */
  def cutting(column: StructField): Option[Array[Byte]] = {
    val field = Json.parse(StructType(Seq(column)).json).get("fields").get(0)
    Some(request.ask("cutting", null, "column" -> field)).filterNot(_.isNull).map(Json.bytes)
  }
}
