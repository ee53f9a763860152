package io.firesteel.internal.registry

import com.fasterxml.jackson.databind.JsonNode
import org.apache.spark.sql.{Column, DataFrame, Dataset, functions => F}
import org.apache.spark.sql.types.{DataType, Metadata, StructType}
import org.slf4j.LoggerFactory

import io.firesteel.bridge.{Core, Json}
import io.firesteel.files.{Errands, ReadOptions}
import io.firesteel.frames.Columns
import io.firesteel.internal.expressions.{Portable, Uncompiled}
import io.firesteel.pipe.Pipe

/** Carries out the core's plan for a transformer. `transformers/steps.rs` lists its parts. */
private[firesteel] object Transformers {
  def run(name: String, df: DataFrame, options: Map[String, Any]): DataFrame = {
    FunctionTable.register(df.sparkSession)
    val texts = options.toSeq.collect {
      case (key, sheet: Dataset[_]) => Seq(key, collected(sheet.toDF()))
      case (key, items: Iterable[_]) => Seq(key, Json.text(items.map(_.toString)))
      case (key, items: Array[_]) => Seq(key, Json.text(items.toSeq.map(_.toString)))
      case (key, value) if value != null => Seq(key, value.toString)
    }
    val host = new Errands(df.sparkSession, ReadOptions.none.access(df.sparkSession))
    def after(steps: JsonNode) = Json.items(steps).foldLeft(df)(step(df.schema))
    def finish(answers: Seq[Seq[String]]): DataFrame =
      Json.variant(Core.transform(name, texts, df.schema, df.isStreaming, answers, host)) match {
        case ("steps", steps) => after(steps)
        case ("ask", steps) => finish(answers :+ after(steps).head().getSeq[String](0))
        case ("pipe", plan) => Pipe.run(df, plan)
        case _ => Pipe.cleanUp(df)
      }
    finish(Nil)
  }

  /** A DataFrame of samples, as `transformers/samples.rs` takes it. */
  private def collected(sheet: DataFrame): String = {
    val titles = Core.sheetColumns(sheet.columns.toSeq)
    val cells = F.to_json(F.array(titles.map(Columns.named(_).cast("string")): _*))
    val rows = if (titles.isEmpty) Nil else sheet.select(cells).collect().toSeq.map(_.getString(0))
    Json.text(Json.obj("titles" -> titles, "rows" -> rows.map(Json.raw)))
  }

  private def step(input: StructType)(df: DataFrame, json: JsonNode): DataFrame = {
    val (kind, body) = Json.variant(json)
    def named(value: String) = column(body.get(value)).as(body.get("name").asText)
    kind match {
      case "select" => df.select(Json.items(body).map(item(input)): _*)
      case "add" =>
        Json
          .items(body)
          .foldLeft(df)((df, it) => df.withColumn(it.get(0).asText, column(it.get(1))))
      case "explode" =>
        // Compiled code would hold a copy of the whole row for every item at once.
        val items = F.posexplode_outer(Uncompiled(column(body.get("list"))))
        df.select(F.col("*"), items.as(Json.strings(body.get("names"))))
      case "group" => df.groupBy(columns(body.get("keys"), Nil): _*).agg(named("value"))
      case "aggregate" => df.agg(named("call"))
      case "sort" => df.orderBy(columns(body, Nil): _*)
      case "limit" => df.limit(body.asInt)
      case "oneRow" => df.sparkSession.range(0, 1, 1, 1).toDF()
      case "warn" =>
        LoggerFactory.getLogger(getClass).warn(body.asText)
        df
    }
  }

  private def item(input: StructType)(json: JsonNode): Column = {
    val value = column(json.get("value"))
    Some(json.get("as")).filterNot(_.isNull).map(Json.variant).fold(value) {
      case ("like", at) => value.as(input(at.asInt).name, input(at.asInt).metadata)
      case (_, it) =>
        value.as(it.get("name").asText, Metadata.fromJson(it.get("metadata").toString))
    }
  }

  private def columns(list: JsonNode, entry: Seq[Column]): Seq[Column] =
    Json.items(list).map(column(_, entry))

  private def column(json: JsonNode, entry: Seq[Column] = Nil): Column = {
    val (kind, body) = Json.variant(json)
    def first = column(body.get(0), entry)
    def ofEntry(key: Column, value: Column) = column(body.get(1), Seq(key, value))
    kind match {
      case "column" => Columns.named(body.asText)
      case "literal" => F.lit(Json.value(body))
      case "field" => first.getField(body.get(1).asText)
      case "cast" => first.cast(DataType.fromJson(body.get(1).toString))
      case "struct" => F.struct(columns(body, entry): _*)
      case "spark" => F.call_function(s"`${body.get(0).asText}`", columns(body.get(1), entry): _*)
      case "call" => FunctionTable.ofCore(body.get(0).asText)(columns(body.get(1), entry): _*)
      case "text" => Portable.text(body.asText)
      case "keepEntries" => F.map_filter(first, ofEntry)
      case "changeEntries" => F.transform_values(first, ofEntry)
      case "entry" => entry(body.asInt)
    }
  }
}
