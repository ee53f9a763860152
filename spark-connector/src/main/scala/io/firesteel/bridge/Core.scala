package io.firesteel.bridge

import org.apache.spark.sql.types.StructType

/** The questions to the core that are about no one read. */
private[firesteel] object Core {
  private val request = Request("", Map.empty)

  def formats: Array[String] =
    Json.items(request.ask("formats", null)).map(_.get("name").asText).toArray

  /** The keys of the columns' metadata that no task needs. */
  lazy val longNotes: Seq[String] = Json.strings(request.ask("longNotes", null))

  /** What `Native.cutToAlt` needs for each column that follows the alleles, and for `end`.
    *
    * @param only
    *   the INFO columns to cut, if not all that follow the alleles
    */
  def cuttings(schema: StructType, only: Option[Seq[String]]): (Seq[Option[String]], String) = {
    val columns = Json.raw(new Fields(schema).json)
    val answer = request.ask("cutting", null, "columns" -> columns, "only" -> only)
    val ofColumns = Json.items(answer.get("columns")).map(Some(_).filterNot(_.isNull))
    (ofColumns.map(_.map(_.toString)), answer.get("end").toString)
  }
}
