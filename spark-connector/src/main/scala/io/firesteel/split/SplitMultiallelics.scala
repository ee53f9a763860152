package io.firesteel.split

import java.util.Locale

import org.apache.spark.sql.{Column, DataFrame, functions => F}
import org.apache.spark.sql.types._

import io.firesteel.catalog.{Columns, Transformer}

/** One row for each ALT. */
private[firesteel] object SplitMultiallelics extends Transformer("split_multiallelics") {
  private val OldMultiallelic = StructField("INFO_OLD_MULTIALLELIC", StringType)
  private val SplitFlag = StructField("splitFromMultiAllelic", BooleanType)

  private val alts = F.col("alternateAlleles")
  private val altIndex = F.col("_firesteel_alt_index")
  private val alt = F.col("_firesteel_alt")
  // Compiled code would hold a copy of the whole row for every ALT at once. This is never compiled.
  private def oneByOne = CutToAlt(F.struct(alts), F.lit(0), F.lit(0))
  private val isSplit = F.coalesce(F.size(alts) > 1, F.lit(false))

  override protected def run(variants: DataFrame, options: Map[String, String]): DataFrame = {
    if (Columns.has(variants, "contig") && !Columns.has(variants, "contigName")) {
      throw new IllegalArgumentException(
        "split_multiallelics cannot cut the bronze layout, which does not record each key's " +
          "Number: read with splitMultiAllelics=true."
      )
    }
    val needed = Seq("contigName", "start", "referenceAllele", "alternateAlleles")
    Columns.require(variants, name, needed)

    val added = Seq(SplitFlag, OldMultiallelic).filterNot(f => Columns.has(variants, f.name))
    val (before, after) = variants.schema.span(!_.name.equalsIgnoreCase("genotypes"))
    val columns = (before ++ added ++ after).map { field =>
      val old =
        if (!added.contains(field)) Columns.named(field.name)
        else if (field == SplitFlag) F.lit(false)
        else F.lit(null)
      splitValue(field, old).fold(old)(_.as(field.name, field.metadata))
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
      case (column, _: ArrayType | _: MapType | _: StringType)
          if column.startsWith("info_") || column == "genotypes" || column == "attributes" =>
        Some(CutToAlt(F.struct(old), F.size(alts), altIndex))
      case _ => None
    }
  }

  private def origin: Column = {
    val alleles = F.concat(F.array(F.col("referenceAllele")), alts)
    val position = (F.col("start") + 1).cast(StringType)
    F.concat_ws(":", F.col("contigName"), position, F.array_join(alleles, "/", "."))
  }
}
