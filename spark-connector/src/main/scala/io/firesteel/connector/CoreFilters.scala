package io.firesteel.connector

import com.fasterxml.jackson.databind.JsonNode
import org.apache.spark.sql.sources._

import io.firesteel.bridge.Json

/** Spark's filters as the core's `Predicate`. One may keep more rows than Spark's, never fewer. */
private[connector] final class CoreFilters(columns: Set[String]) {
  import CoreFilters._

  def all(filters: Seq[Filter]): Option[JsonNode] = every(filters, depth = 0)

  private def every(filters: Seq[Filter], depth: Int): Option[JsonNode] =
    Some(filters.flatMap(translate(_, depth + 1)))
      .filter(_.nonEmpty)
      .map(parts => Json.obj("all" -> parts))

  private def translate(filter: Filter, depth: Int): Option[JsonNode] = filter match {
    case _ if depth > MostDepth => None
    case And(left, right) => every(Seq(left, right), depth)
    case _: Or =>
      val parts = alternatives(List(filter), Nil).map(translate(_, depth + 1))
      if (parts.contains(None)) None else Some(Json.obj("any" -> parts.flatten))
    case _ if !filter.references.forall(columns) => None
    case EqualTo(column, value) => among(column, Seq(value))
    case EqualNullSafe(column, value) if value != null => among(column, Seq(value))
    case In(column, values) => among(column, values.toSeq.filter(_ != null))
    case Not(EqualTo(column, value)) => texts("noneOf", column, Seq(value))
    case Not(In(column, values)) => texts("noneOf", column, values.toSeq)
    case StringStartsWith(column, prefix) =>
      Some(Json.obj("startsWith" -> Json.obj("column" -> column, "prefix" -> prefix)))
    case GreaterThan(column, value) => atLeast(column, value)
    case GreaterThanOrEqual(column, value) => atLeast(column, value)
    case LessThan(column, value) => atMost(column, value)
    case LessThanOrEqual(column, value) => atMost(column, value)
    case _ => None
  }
}

private object CoreFilters {

  /** Well within what the core's JSON reader takes. */
  private val MostDepth = 24

  @scala.annotation.tailrec
  private def alternatives(pending: List[Filter], found: List[Filter]): List[Filter] =
    pending match {
      case Or(left, right) :: rest => alternatives(right :: left :: rest, found)
      case other :: rest => alternatives(rest, other :: found)
      case Nil => found
    }

  private def number(value: Any): Option[Double] =
    Some(value)
      .collect { case number: Number => number.doubleValue }
      .filter(java.lang.Double.isFinite)

  private def among(column: String, values: Seq[Any]): Option[JsonNode] =
    texts("oneOf", column, values).orElse {
      val points = values.flatMap(number)
      if (points.length < values.length) None
      else Some(within(column, points.map(point => Seq(point, point))))
    }

  private def texts(test: String, column: String, values: Seq[Any]): Option[JsonNode] =
    if (values.forall(_.isInstanceOf[String]))
      Some(Json.obj(test -> Json.obj("column" -> column, "values" -> values)))
    else None

  private def atLeast(column: String, value: Any): Option[JsonNode] =
    number(value).map(least => within(column, Seq(Seq(least, Double.MaxValue))))

  private def atMost(column: String, value: Any): Option[JsonNode] =
    number(value).map(most => within(column, Seq(Seq(Double.MinValue, most))))

  private def within(column: String, ranges: Seq[Seq[Double]]): JsonNode =
    Json.obj("within" -> Json.obj("column" -> column, "ranges" -> ranges))
}
