package io.firesteel.files

import scala.collection.concurrent.TrieMap
import scala.util.Try

import org.apache.hadoop.fs.Path
import org.apache.spark.sql.types._

import io.firesteel.internal.SparkInternals

/** Columns that come from `key=value` folders. */
private[firesteel] final class PartitionFolders(timeZone: String) extends Serializable {
  import PartitionFolders._

  /** Many files share a folder, and a cast is slow to set up. */
  @transient private lazy val casts = TrieMap.empty[(String, DataType), Option[Any]]

  def schema(files: Seq[InputFile], inferTypes: Boolean): Seq[StructField] = keys(files).map {
    key =>
      val kinds = if (inferTypes) files.flatMap(text(_, key)).distinct.map(typeOf) else Nil
      StructField(key, kinds.distinct.reduceOption(wider).getOrElse(StringType))
  }

  /** As a row holds it. Null if the file is in no such folder. */
  def value(file: InputFile, column: StructField): Any = text(file, column.name).map { written =>
    cast(written, column.dataType).getOrElse {
      throw new IllegalArgumentException(
        s"${file.name}: the folder ${column.name}=$written does not fit the type " +
          column.dataType.simpleString
      )
    }
  }.orNull

  private def cast(text: String, to: DataType): Option[Any] =
    casts.getOrElseUpdate((text, to), Option(SparkInternals.cast(text, to, timeZone)))

  private def typeOf(text: String): DataType = {
    val decimal = Try(new java.math.BigDecimal(text)).toOption
      .filter(number => number.scale <= 0 && number.precision - number.scale <= MostDigits)
      .map(number => DecimalType(number.precision - number.scale, 0) -> Number)
    (Integers ++ decimal ++ Others)
      .collectFirst {
        case (kind, spelling) if text.matches(spelling) && cast(text, kind).isDefined => kind
      }
      .getOrElse(StringType)
  }
}

private[firesteel] object PartitionFolders {
  private val NullFolder = "__HIVE_DEFAULT_PARTITION__"
  private val MostDigits = 38
  private val Number = "[+-]?(\\d+\\.?\\d*|\\.\\d+)([eE][+-]?\\d+)?"

  private val Integers = Seq[DataType](IntegerType, LongType).map(_ -> "[+-]?\\d+")
  private val Others: Seq[(DataType, String)] = Seq(
    DoubleType -> Number,
    DateType -> "\\d{4}-\\d\\d-\\d\\d",
    TimestampType -> "\\d{4}-\\d\\d-\\d\\d \\d\\d:\\d\\d:\\d\\d(\\.\\d+)?"
  )

  /** As in Spark's own sources, a type that would change some value gives way to string. */
  private def wider(first: DataType, second: DataType): DataType = {
    val digits = Seq(first, second).collect {
      case IntegerType => 10
      case LongType => 20
      case decimal: DecimalType => decimal.precision
    }
    Set(first, second) match {
      case both if both.size == 1 => first
      case both if both == Set(IntegerType, LongType) => LongType
      case both if both == Set(IntegerType, DoubleType) => DoubleType
      case both if both == Set(DateType, TimestampType) => TimestampType
      case _ if digits.length == 2 => DecimalType(digits.max, 0)
      case _ => StringType
    }
  }

  /** Whether a column has a type that only a folder can fill. */
  def onlyFoldersHave(column: StructField): Boolean = column.dataType match {
    case DateType | TimestampType | TimestampNTZType | _: DecimalType => true
    case _ => false
  }

  def between(base: Path, file: Path): Seq[(String, String)] = {
    val segments = (path: Path) => path.toUri.getPath.split('/').toList.filter(_.nonEmpty)
    val (above, folders) = segments(file.getParent).splitAt(segments(base).length)
    require(above == segments(base), s"$file is not under the basePath $base")
    folders.map(_.split("=", 2).map(SparkInternals.unescapeFolderName)).collect {
      case Array(key, value) if key.nonEmpty => key -> value
    }
  }

  def keys(files: Seq[InputFile]): Seq[String] =
    files.flatMap(_.folders.map(_._1)).distinct.foldLeft(Vector.empty[String]) { (kept, key) =>
      if (kept.exists(_.equalsIgnoreCase(key))) kept else kept :+ key
    }

  private def text(file: InputFile, key: String): Option[String] =
    file.folders.reverse
      .find(_._1.equalsIgnoreCase(key))
      .map(_._2)
      .filter(text => text.nonEmpty && text != NullFolder)
}
