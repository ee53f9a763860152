package io.firesteel.files

import org.apache.hadoop.fs.Path
import org.apache.spark.sql.sources._
import org.apache.spark.sql.types._
import org.apache.spark.unsafe.types.{ByteArray, UTF8String}

import io.firesteel.internal.SparkInternals

/** Columns that come from `key=value` folders. */
private[firesteel] final class PartitionFolders(timeZone: String) extends Serializable {
  import PartitionFolders._

  def schema(files: Seq[InputFile], inferTypes: Boolean): Seq[StructField] = keys(files).map {
    key =>
      val texts = files.flatMap(text(_, key)).distinct
      val fitting = Inferable.collectFirst {
        case (kind, spelling) if inferTypes && texts.nonEmpty && texts.forall { text =>
              text.matches(spelling) && SparkInternals.cast(text, kind, timeZone) != null
            } =>
          kind
      }
      StructField(key, fitting.getOrElse(StringType))
  }

  /** As a row holds it. Null if the file is in no such folder. */
  def value(file: InputFile, column: StructField): Any = text(file, column.name).map { written =>
    Option(SparkInternals.cast(written, column.dataType, timeZone)).getOrElse {
      throw new IllegalArgumentException(
        s"${file.name}: the folder ${column.name}=$written does not fit the type ${column.dataType.simpleString}"
      )
    }
  }.orNull

  /** False only if no row of the file can pass. */
  def mayMatch(file: InputFile, columns: Seq[StructField], filter: Filter): Boolean = {
    def holds(name: String)(test: Option[Any] => Boolean): Boolean =
      columns.find(_.name == name).forall(column => test(Option(value(file, column))))
    def compares(name: String, to: Any*)(test: Int => Boolean): Boolean =
      holds(name)(
        _.exists(found => to.exists(other => other != null && compare(found, other).forall(test)))
      )
    filter match {
      case And(left, right) => mayMatch(file, columns, left) && mayMatch(file, columns, right)
      case Or(left, right) => mayMatch(file, columns, left) || mayMatch(file, columns, right)
      case IsNull(name) => holds(name)(_.isEmpty)
      case IsNotNull(name) => holds(name)(_.isDefined)
      case EqualTo(name, other) => compares(name, other)(_ == 0)
      case EqualNullSafe(name, other) if other != null => compares(name, other)(_ == 0)
      case Not(EqualTo(name, other)) => compares(name, other)(_ != 0)
      case In(name, others) => compares(name, others.toSeq: _*)(_ == 0)
      case Not(In(name, others)) => others.forall(compares(name, _)(_ != 0))
      case LessThan(name, other) => compares(name, other)(_ < 0)
      case LessThanOrEqual(name, other) => compares(name, other)(_ <= 0)
      case GreaterThan(name, other) => compares(name, other)(_ > 0)
      case GreaterThanOrEqual(name, other) => compares(name, other)(_ >= 0)
      case StringStartsWith(name, prefix) => holds(name)(_.exists(_.toString.startsWith(prefix)))
      case _ => true
    }
  }
}

private[firesteel] object PartitionFolders {
  private val NullFolder = "__HIVE_DEFAULT_PARTITION__"
  private val Whole = "[+-]?\\d+"

  /** The first type that every value fits is taken. */
  private val Inferable: Seq[(DataType, String)] = Seq(
    IntegerType -> Whole,
    LongType -> Whole,
    DecimalType(38, 0) -> Whole,
    DoubleType -> "[+-]?(\\d+\\.?\\d*|\\.\\d+)([eE][+-]?\\d+)?",
    DateType -> "\\d{4}-\\d\\d-\\d\\d",
    TimestampType -> "\\d{4}-\\d\\d-\\d\\d( \\d\\d:\\d\\d:\\d\\d(\\.\\d+)?)?"
  )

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

  /** `None` for the types whose order is best left to Spark. */
  private def compare(found: Any, filterValue: Any): Option[Int] =
    (found, SparkInternals.toRowValue(filterValue)) match {
      case (a: Int, b: Int) => Some(a.compare(b))
      case (a: Long, b: Long) => Some(a.compare(b))
      case (a: Boolean, b: Boolean) => Some(a.compare(b))
      case (a: Decimal, b: Decimal) => Some(a.compare(b))
      case (a: Double, b: Double) => Some(if (a == b) 0 else java.lang.Double.compare(a, b))
      case (a: UTF8String, b: UTF8String) => Some(ByteArray.compareBinary(a.getBytes, b.getBytes))
      case _ => None
    }
}
