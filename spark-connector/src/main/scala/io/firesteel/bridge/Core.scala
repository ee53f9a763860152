package io.firesteel.bridge

import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.types.{StructField, StructType}

import io.firesteel.files.{FileListing, ReadOptions}

/** The questions to the core that are about no one read. */
private[firesteel] object Core {
  private val request = Request("", Map.empty)

  def formats: Array[String] =
    Json.items(request.ask("formats", null)).map(_.get("name").asText).toArray

  /** The format of a file, or of the first file that tells in a folder or a glob; or else null. */
  def detect(spark: SparkSession, path: String): String = {
    def ask(name: String, source: HostSource) =
      Option(request.ask("detect", source, "path" -> name).textValue)
    ask(path, null).orElse {
      val options = new ReadOptions(Map("path" -> path, "pathGlobFilter" -> "*"))
      val hadoop = options.access(spark).hadoop
      val files = new FileListing(options, Nil, Nil, hadoop).list(mustExist = true)
      val byName = files.iterator.map(file => ask(file.name, null))
      val byContent = files.iterator.map(file => ByteSource.using(file, hadoop)(ask(file.name, _)))
      (byName ++ byContent).collectFirst { case Some(format) => format }
    }.orNull
  }

  /** What `Native.cutToAlt` needs for this column, if it follows the alleles. */
  def cutting(column: StructField): Option[Array[Byte]] = {
    val field = Json.parse(StructType(Seq(column)).json).get("fields").get(0)
    Some(request.ask("cutting", null, "column" -> field)).filterNot(_.isNull).map(Json.bytes)
  }
}
