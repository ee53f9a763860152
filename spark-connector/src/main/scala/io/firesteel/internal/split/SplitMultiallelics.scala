package io.firesteel.internal.split

import java.util.Locale

import org.apache.spark.sql.{Column, DataFrame, functions => F}
import org.apache.spark.sql.types._

import io.firesteel.bridge.Core
import io.firesteel.frames.{Columns, Transformer}
import io.firesteel.internal.expressions.Portable

/** One row for each ALT. */
private[firesteel] object SplitMultiallelics
    extends Transformer("split_multiallelics", "split_info_fields", "other_alleles") {
  private val OldMultiallelic = StructField("INFO_OLD_MULTIALLELIC", StringType)
  private val SplitFlag = StructField("splitFromMultiAllelic", BooleanType)

  private val alts = F.col("alternateAlleles")
  private val altIndex = F.col("_firesteel_alt_index")
  private val alt = F.col("_firesteel_alt")
  // Compiled code would hold a copy of the whole row for every ALT at once. This is never compiled.
  private def oneByOne = CutToAlt(alts, Portable.text("null"), F.lit(0), F.lit(0), F.lit(false))
  private val isSplit = F.coalesce(F.size(alts) > 1, F.lit(false))

  override protected def run(variants: DataFrame, options: Map[String, String]): DataFrame = {
    if (Columns.isBronze(variants)) {
      throw new IllegalArgumentException(
        "split_multiallelics cannot cut the bronze layout, which does not record each key's " +
          "Number: read with splitMultiAllelics=true."
      )
    }
    val needed = Seq("contigName", "start", "referenceAllele", "alternateAlleles")
    Columns.require(variants, name, needed)

    val othersAreRef = word(options, "other_alleles", "missing", "ref") == "ref"
    val fields = Columns.fieldsWith(variants, Seq(SplitFlag, OldMultiallelic))
    val (cuttings, ofEnd) = Core.cuttings(fields, names(options, "split_info_fields"))
    val columns = fields.zip(cuttings).map { case (field, cutting) =>
      val old =
        if (Columns.has(variants, field.name)) Columns.named(field.name)
        else if (field == SplitFlag) F.lit(false)
        else F.lit(null)
      val value =
        if (field.name.equalsIgnoreCase("end")) ownEnd(fields, ofEnd).map(_.cast(field.dataType))
        else splitValue(field, old).orElse(cutting.map(cut(old, _, othersAreRef)))
      value.fold(old)(_.as(field.name, field.metadata))
    }
    variants
      .select(F.col("*"), F.posexplode_outer(oneByOne).as(Seq(altIndex, alt).map(_.toString)))
      .select(columns: _*)
  }

  private def splitValue(field: StructField, old: Column): Option[Column] = {
    def ifSplit(value: Column) = Some(F.when(isSplit, value).otherwise(old))
    (field.name.toLowerCase(Locale.ROOT), field.dataType) match {
      case ("alternatealleles", _) => ifSplit(F.array(alt))
      case ("splitfrommultiallelic", _) => ifSplit(F.lit(true))
      case ("info_old_multiallelic", _: ArrayType) => ifSplit(F.array(origin))
      case ("info_old_multiallelic", _) => ifSplit(origin)
      case _ => None
    }
  }

  private def cut(value: Column, cutting: String, othersAreRef: Boolean = false): Column =
    CutToAlt(value, Portable.text(cutting), F.size(alts), altIndex, F.lit(othersAreRef))

  /** Where SVLEN may have given `end`, each ALT has its own. */
  private def ownEnd(fields: StructType, cutting: String): Option[Column] = {
    def info(key: String): Option[(Column, DataType)] = {
      val own = fields.find(_.name.equalsIgnoreCase(s"INFO_$key"))
      val map = fields.find(_.name.equalsIgnoreCase("attributes")).map(_.dataType)
      own.map(field => Columns.named(field.name) -> field.dataType).orElse {
        map.collect { case MapType(_, kind, _) =>
          F.try_element_at(F.col("attributes"), F.lit(key)) -> kind
        }
      }
    }
    info("SVLEN").map { case (lengths, kind) =>
      val items =
        if (kind.isInstanceOf[ArrayType]) lengths.cast(ArrayType(StringType))
        else F.split(lengths.cast(StringType), ",")
      val (start, end) = (F.col("start").cast(LongType), F.col("end").cast(LongType))
      val site = F.struct(start, end.as("end"), F.col("referenceAllele"), alts, items)
      val lacksEnd = info("END").fold(F.lit(true))(_._1.isNull)
      F.when(isSplit && lengths.isNotNull && lacksEnd, cut(site, cutting)("end")).otherwise(end)
    }
  }

  private def origin: Column = {
    val alleles = F.concat(F.array(F.col("referenceAllele")), alts)
    val position = (F.col("start") + 1).cast(StringType)
    F.concat_ws(":", F.col("contigName"), position, F.array_join(alleles, "/", "."))
  }
}
