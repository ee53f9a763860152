package io.firesteel.files

import java.math.BigInteger
import java.nio.charset.StandardCharsets.UTF_8
import java.time.{Instant, LocalDateTime, ZoneId, ZoneOffset}
import java.time.temporal.ChronoUnit.MICROS

import scala.collection.concurrent.TrieMap

import com.fasterxml.jackson.databind.JsonNode
import org.apache.spark.sql.types._
import org.apache.spark.unsafe.types.UTF8String

import io.firesteel.bridge.{Fields, InputFile, Request}

/** The values that the core reads from `key=value` folders, as Spark's rows hold them. */
private[firesteel] final class FolderValues(timeZone: String) extends Serializable {

  /** Many files share a folder. */
  @transient private lazy val known =
    TrieMap.empty[(Seq[(String, String)], StructField), Option[Any]]

  def apply(file: InputFile, column: StructField): Any = known
    .getOrElseUpdate(
      (file.folders, column), {
        val request = Request("", Map.empty, new Fields(StructType(Seq(column))))
        Some(request.plan("folderValues", null, "file" -> file.json).get(0))
          .filterNot(_.isNull)
          .map(inRow(_, column.dataType))
      }
    )
    .orNull

  private def inRow(value: JsonNode, kind: DataType): Any = kind match {
    case BooleanType => value.asBoolean
    case ByteType => value.asInt.toByte
    case ShortType => value.asInt.toShort
    case IntegerType | DateType => value.asInt
    case LongType => value.asLong
    case FloatType => value.asText.toFloat
    case DoubleType => value.asText.toDouble
    case BinaryType => value.asText.getBytes(UTF_8)
    case exact: DecimalType =>
      val number = new java.math.BigDecimal(new BigInteger(value.asText), exact.scale)
      Decimal(number, exact.precision, exact.scale)
    case TimestampType | TimestampNTZType =>
      val micros = value.get(0).asLong
      if (value.get(1).asBoolean) micros + shiftToUtc(micros) else micros
    case _ => UTF8String.fromString(value.asText)
  }

  private def shiftToUtc(micros: Long): Long = {
    val asUtc = Instant.EPOCH.plus(micros, MICROS)
    // Spark also takes an offset whose hour has one digit.
    val zone = ZoneId.of(timeZone.replaceFirst("([+-])(\\d):", "$10$2:"), ZoneId.SHORT_IDS)
    MICROS.between(asUtc, LocalDateTime.ofInstant(asUtc, ZoneOffset.UTC).atZone(zone).toInstant)
  }
}
