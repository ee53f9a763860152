package io.firesteel.files

import java.time.{Instant, LocalDate, LocalDateTime, ZoneOffset}

import org.apache.spark.sql.sources._
import org.apache.spark.sql.types.Decimal
import org.apache.spark.unsafe.types.{ByteArray, UTF8String}

import io.firesteel.bridge.InputFile

/** Tries Spark's filters on what is the same for all of a file's rows.
  *
  * @param constants
  *   for each such column, a file's value as a row holds it
  */
private[firesteel] final class FileFilter(constants: Map[String, InputFile => Any]) {
  import FileFilter._

  def uses(filter: Filter): Boolean = filter.references.exists(constants.contains)

  /** A test that is false only if no row of the file can pass. */
  def mayMatch(filters: Seq[Filter]): InputFile => Boolean = {
    val tests = filters.filter(uses).map(compile)
    file => tests.forall(_(file))
  }

  private def compile(filter: Filter): InputFile => Boolean = filter match {
    case And(left, right) => mayMatch(Seq(left, right))
    case Or(left, right) =>
      val (first, second) = (compile(left), compile(right))
      file => first(file) || second(file)
    case IsNull(name) => file => constants.get(name).forall(_(file) == null)
    case IsNotNull(name) => holds(name)(_ => true)
    case EqualTo(name, other) => compares(name, other)(_ == 0)
    case EqualNullSafe(name, other) if other != null => compares(name, other)(_ == 0)
    case Not(EqualTo(name, other)) => compares(name, other)(_ != 0)
    case In(name, others) => among(name, others.toSeq, wanted = true)
    case Not(In(name, others)) if others.nonEmpty => among(name, others.toSeq, wanted = false)
    case LessThan(name, other) => compares(name, other)(_ < 0)
    case LessThanOrEqual(name, other) => compares(name, other)(_ <= 0)
    case GreaterThan(name, other) => compares(name, other)(_ > 0)
    case GreaterThanOrEqual(name, other) => compares(name, other)(_ >= 0)
    case StringStartsWith(name, prefix) => holds(name)(_.toString.startsWith(prefix))
    case StringEndsWith(name, suffix) => holds(name)(_.toString.endsWith(suffix))
    case StringContains(name, part) => holds(name)(_.toString.contains(part))
    case _ => _ => true
  }

  private def holds(name: String)(test: Any => Boolean): InputFile => Boolean =
    file => constants.get(name).forall(value => Option(value(file)).exists(test))

  private def compares(name: String, other: Any)(test: Int => Boolean): InputFile => Boolean = {
    val value = toRowValue(other)
    holds(name)(compare(_, value).forall(test))
  }

  private def among(name: String, others: Seq[Any], wanted: Boolean): InputFile => Boolean = {
    val values = others.filter(_ != null).map(toRowValue)
    val keys = values.map(keyOf).toSet
    val oneOfEachType = values.groupBy(_.getClass).values.map(_.head)
    holds(name) { found =>
      oneOfEachType.exists(compare(found, _).isEmpty) || keys(keyOf(found)) == wanted
    }
  }
}

private object FileFilter {

  /** A filter's value as a row holds it. One that is left as it is compares with nothing. */
  private def toRowValue(value: Any): Any = value match {
    case text: String => UTF8String.fromString(text)
    case number: java.math.BigDecimal => Decimal(number)
    case day: LocalDate => day.toEpochDay.toInt
    case day: java.sql.Date if day.getTime > FirstModernMillis => toRowValue(day.toLocalDate)
    case time: Instant => time.getEpochSecond * 1000000 + time.getNano / 1000
    case time: LocalDateTime => toRowValue(time.toInstant(ZoneOffset.UTC))
    case time: java.sql.Timestamp if time.getTime > FirstModernMillis => toRowValue(time.toInstant)
    case other => other
  }

  /** 1901. Before it, `java.sql`'s calendar and zones can differ from Spark's. */
  private val FirstModernMillis = -2177452800000L

  /** `None` for the types whose order is best left to Spark. */
  private def compare(found: Any, other: Any): Option[Int] = (found, other) match {
    case (a: Int, b: Int) => Some(a.compare(b))
    case (a: Long, b: Long) => Some(a.compare(b))
    case (a: Boolean, b: Boolean) => Some(a.compare(b))
    case (a: Decimal, b: Decimal) => Some(a.compare(b))
    case (a: Double, b: Double) => Some(if (a == b) 0 else java.lang.Double.compare(a, b))
    case (a: UTF8String, b: UTF8String) => Some(ByteArray.compareBinary(a.getBytes, b.getBytes))
    case _ => None
  }

  /** Equal for the values that Spark holds equal. */
  private def keyOf(value: Any): Any = value match {
    case number: Double => java.lang.Double.doubleToLongBits(number + 0.0)
    case number: Decimal => number.toJavaBigDecimal.stripTrailingZeros
    case other => other
  }
}
