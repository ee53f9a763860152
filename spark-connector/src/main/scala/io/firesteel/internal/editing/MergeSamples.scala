package io.firesteel.internal.editing

import org.apache.spark.sql.{DataFrame, functions => F}
import org.apache.spark.sql.types._

import io.firesteel.bridge.{Core, Fields}
import io.firesteel.frames.{Columns, Transformer}
import io.firesteel.internal.expressions.Portable
import io.firesteel.internal.genotypes.{PackGenotypes, SampleIds, UnpackGenotypes}
import io.firesteel.routines.{KernelCall, Layouts, Signature, Term}
import io.firesteel.routines.Term.Given

/** One struct of a list of a site's rows, whose genotypes are packed. */
private[firesteel] object MergeRows
    extends Portable("merge_rows", "rows", "contig", "start", "ref", "alts", "ids", "absent") {
  override def isPublic: Boolean = false

  override protected def plan(arguments: Signature): Term = {
    val row = StructType(Layouts.fields(arguments.types.head))
    val spec = Core.spec(
      "merge",
      "columns" -> Core.columns(Fields.forTasks(row).struct),
      "ids" -> arguments.texts(5),
      "absentIsReference" -> (arguments.text(6) == "ref")
    )
    val types = Seq(arguments.types.head, StringType, LongType, StringType, ArrayType(StringType))
    val call = KernelCall.of(spec, types: _*).copy(result = Fields.nullable(row))
    Term.Call(call.result, call, types.indices.map(at => Given(at, types(at))))
  }
}

/** One row for each site, with every sample. */
private[firesteel] object MergeSamples
    extends Transformer("merge_samples", "absent", "sample_ids") {
  private val Site = Seq("contigName", "start", "referenceAllele", "alternateAlleles")
  private val merged = F.col("_firesteel_merged")

  override protected def run(variants: DataFrame, options: Map[String, String]): DataFrame = {
    Columns.require(variants, name, Site :+ "genotypes")
    val absent = word(options, "absent", "missing", "ref")
    val others = variants.schema.filterNot(field => Site.exists(_.equalsIgnoreCase(field.name)))
    val genotypes = others.find(_.name.equalsIgnoreCase("genotypes")).get
    require(
      Layouts.ordinal(genotypes.dataType, "sampleId").isDefined,
      s"$name needs genotypes with a sampleId, by which it tells the samples apart."
    )

    // Packed, a row takes a small share of the room in the shuffle.
    val packed = variants.withColumn(genotypes.name, PackGenotypes(F.col(genotypes.name)))
    val rows = F.collect_list(F.struct(others.map(field => Columns.named(field.name)): _*))
    val ids = names(options, "sample_ids").getOrElse(samplesOf(variants))
    val constants = Seq(Portable.texts(ids), Portable.text(absent))
    val site = Site.map(F.col)
    val columns = variants.schema.map { field =>
      val isUnpacked = field == genotypes && !Layouts.isPacked(field.dataType)
      if (isUnpacked) UnpackGenotypes(merged(field.name)).as(field.name, field.metadata)
      else if (others.contains(field)) merged(field.name).as(field.name, field.metadata)
      else F.col(field.name)
    }
    val sites = packed
      .groupBy(site: _*)
      .agg(rows.as(merged.toString))
      .withColumn(merged.toString, MergeRows((merged +: site) ++ constants: _*))
    val all = sites.select(columns: _*)
    if (Layouts.ordinal(genotypes.dataType, "calls").isEmpty) all else RecountAlleles.inPlace(all)
  }

  /** This runs a job. A genotype with no ID is refused later, with its site. */
  private def samplesOf(variants: DataFrame): Seq[String] = {
    val ids = F.array_sort(SampleIds(F.col("genotypes"))("sampleId"))
    variants.agg(ids).head().getAs[scala.collection.Seq[String]](0).filter(_ != null).toSeq
  }
}
