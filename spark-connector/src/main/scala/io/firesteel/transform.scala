package io.firesteel

import java.util.Locale

import org.apache.spark.sql.DataFrame

import io.firesteel.normalize.NormalizeVariants
import io.firesteel.split.SplitMultiallelics

/** Transformers of variants in the `vcf` reader's schema. */
object transform {

  /** Runs the transformer `name` on `df`. Names and options are in snake case or camel case.
    *
    *   - `split_multiallelics` gives one row for each ALT.
    *   - `normalize_variants` trims and left-aligns against `reference_genome_path`. With
    *     `replace_columns` false, it adds `normalizationResult` and changes no column.
    */
  def apply(name: String, df: DataFrame, options: Map[String, Any] = Map.empty): DataFrame =
    spelling(name) match {
      case "splitmultiallelics" =>
        known("split_multiallelics", options, Nil)
        SplitMultiallelics(df)
      case "normalizevariants" =>
        normalize(df, known("normalize_variants", options, Seq(ReferencePath, ReplaceColumns)))
      case _ =>
        throw new IllegalArgumentException(
          s"Unknown transformer '$name': use split_multiallelics or normalize_variants."
        )
    }

  private val ReferencePath = "reference_genome_path"
  private val ReplaceColumns = "replace_columns"

  private def normalize(df: DataFrame, options: Map[String, String]): DataFrame = {
    val path = options.get(ReferencePath).filter(_.nonEmpty).getOrElse {
      throw new IllegalArgumentException(s"normalize_variants needs $ReferencePath, a FASTA file.")
    }
    val replace = options.getOrElse(ReplaceColumns, "true")
    if (!Seq("true", "false").exists(_.equalsIgnoreCase(replace))) {
      throw new IllegalArgumentException(s"$ReplaceColumns is true or false, not '$replace'.")
    }
    NormalizeVariants(df, path, replace.toBoolean)
  }

  private def spelling(name: String): String = name.replace("_", "").toLowerCase(Locale.ROOT)

  /** The options under their snake-case `names`. */
  private def known(
      transformer: String,
      options: Map[String, Any],
      names: Seq[String]
  ): Map[String, String] = options.map { case (key, value) =>
    val name = names.find(spelling(_) == spelling(key)).getOrElse {
      val choices = if (names.isEmpty) "none" else names.mkString(" and ")
      throw new IllegalArgumentException(s"Unknown option '$key': $transformer takes $choices.")
    }
    name -> String.valueOf(value)
  }
}
