package io.firesteel.routines

import com.fasterxml.jackson.databind.JsonNode
import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.types._
import org.apache.spark.unsafe.types.UTF8String

import io.firesteel.bridge.{Core, InputFile, Json, Request, Shipped}
import io.firesteel.files.{HostIo, KernelFiles, ReadOptions}
import io.firesteel.routines.Term._

/** Asks the core what a call of one of its functions becomes. `function/bound.rs` says what each
  * part of the answer means.
  */
private[firesteel] object Binding {

  /** @param constant
    *   an argument's text, or its list of texts, if that is known before the query runs
    */
  def term(name: String, types: Seq[DataType], constant: Int => Option[Any]): Term = {
    val (bound, files) = bind(name, types, constant)
    val terms = termsOf(Json.items(bound.get("arguments")), types)
    val (spec, result) = (bound.get("kernel").asText, typeIn(bound, "result"))
    if (Core.functions(name).isAggregate) aggregate(spec, result.get, terms)
    else {
      val kind = result.getOrElse(types.head)
      val call = KernelCall(new Shipped(spec), kind, terms.map(_.dataType))(files)
      val flag = (name: String) => bound.get(name).asBoolean
      Call(kind, call, terms, !flag("isInterpreted"), !flag("isNeverNull"))
    }
  }

  /** A kernel over partitions of these rows, and the type of the rows that it gives. */
  def overPartitions(
      name: String,
      rows: StructType,
      constants: Seq[String]
  ): (PartitionCall, DataType) = {
    val (bound, files) =
      bind(name, rows +: constants.map(_ => StringType), at => constants.lift(at - 1))
    (new PartitionCall(new Shipped(bound.get("kernel").asText), files), typeIn(bound, "result").get)
  }

  private def bind(name: String, types: Seq[DataType], constant: Int => Option[Any]) = {
    val (spark, function) = (SparkSession.active, Core.functions(name))
    val arguments = types.zipWithIndex.map { case (kind, at) =>
      val known = if (function.constants.contains(at)) constant(at) else None
      Json.obj("type" -> Json.raw(kind.json), "constant" -> known)
    }
    def ask(hostIo: Option[HostIo]) = Request("", Map.empty).plan(
      "bind",
      hostIo.orNull,
      "name" -> name,
      "arguments" -> arguments,
      "isAnsi" -> spark.conf.get("spark.sql.ansi.enabled").toBoolean,
      "mayOpen" -> hostIo.isDefined
    )
    val bare = ask(None)
    val access =
      if (bare.get("namesFiles").asBoolean) Some(ReadOptions.none.access(spark)) else None
    val bound = access.fold(bare)(it => ask(Some(new HostIo(spark, it))))
    val files = access.map(new KernelFiles(Json.items(bound.get("files")).map(InputFile.parse), _))
    (bound, files)
  }

  private def typeIn(json: JsonNode, name: String): Option[DataType] =
    Some(json.get(name)).filterNot(_.isNull).map(kind => DataType.fromJson(kind.toString))

  private def termsOf(terms: Seq[JsonNode], types: Seq[DataType]): Seq[Term] = {
    // One cast of the genotypes serves all of their fields.
    lazy val genotypes = terms.flatMap(term => Option(term.get("field"))).foldLeft(types.head) {
      case (ArrayType(StructType(all), hasNulls), field) =>
        val at = field.get("ordinal").asInt
        val cast = all(at).copy(dataType = typeIn(field, "cast").getOrElse(all(at).dataType))
        ArrayType(StructType(all.updated(at, cast)), hasNulls)
      case (packed, _) => packed
    }
    terms.map(Json.variant).map {
      case ("given", term) =>
        val index = term.get("index").asInt
        Given(index, typeIn(term, "cast").getOrElse(types(index)))
      case ("field", term) => Field(Given(0, genotypes), term.get("ordinal").asInt)
      case (_, term) =>
        val value = Json.value(term.get("value")) match {
          case text: String => UTF8String.fromString(text)
          case other => other
        }
        Constant(value, typeIn(term, "type").get)
    }
  }

  /** Its packed fields are taken as one struct, which is made in one pass over the genotypes. */
  private def aggregate(spec: String, result: DataType, terms: Seq[Term]): Term = {
    val (packed, others) = terms.span(_.dataType == BinaryType)
    val fields = packed.collect { case field: Field => field }
    val aggregator = Aggregator(spec, result, packed.map(fields.indexOf(_)), others.map(_.dataType))
    Aggregate(aggregator, Chosen(fields.head.genotypes, fields.map(_.ordinal)) +: others)
  }
}
