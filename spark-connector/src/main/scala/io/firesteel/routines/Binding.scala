package io.firesteel.routines

import com.fasterxml.jackson.databind.JsonNode
import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.types._
import org.apache.spark.unsafe.types.UTF8String

import io.firesteel.bridge.{Core, InputFile, Json, Request, Shipped}
import io.firesteel.files.{Errands, KernelFiles, ReadOptions}
import io.firesteel.routines.Term._

/** Asks the core what a call of one of its functions becomes. `functions/signature.rs` says what
  * each part of the answer means.
  */
private[firesteel] object Binding {

  /** @param constant
    *   an argument's text, or its list of texts, if that is known before the query runs
    */
  def term(name: String, types: Seq[DataType], constant: Int => Option[Any]): Term = {
    val (spark, function) = (SparkSession.active, Core.functions(name))
    val arguments = types.zipWithIndex.map { case (kind, at) =>
      val known = if (function.constants.contains(at)) constant(at) else None
      Json.obj("type" -> Json.raw(kind.json), "constant" -> known)
    }
    def bind(errands: Option[Errands]) = Request("", Map.empty).plan(
      "bind",
      errands.orNull,
      "name" -> name,
      "arguments" -> arguments,
      "isAnsi" -> spark.conf.get("spark.sql.ansi.enabled").toBoolean,
      "mayOpen" -> errands.isDefined
    )
    val bare = bind(None)
    val access =
      if (bare.get("namesFiles").asBoolean) Some(ReadOptions.none.access(spark)) else None
    val bound = access.fold(bare)(it => bind(Some(new Errands(spark, it))))
    val files = access.map(new KernelFiles(Json.items(bound.get("files")).map(InputFile.parse), _))

    val terms = termsOf(Json.items(bound.get("arguments")), types)
    val (spec, result) = (bound.get("kernel").toString, typeIn(bound, "result"))
    if (function.isAggregate) aggregate(spec, result.get, terms)
    else {
      val kind = result.getOrElse(types.head)
      val call = KernelCall(new Shipped(spec), kind, terms.map(_.dataType))(files)
      val flag = (name: String) => bound.get(name).asBoolean
      Call(kind, call, terms, !flag("isInterpreted"), !flag("isNeverNull"))
    }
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
