package io.firesteel.split

import org.apache.spark.sql.types.StructField

/** A VCF Number that ties a list's length to the row's alleles. */
private[split] sealed trait AlleleCount extends Product with Serializable

private[split] object AlleleCount {
  case object PerAlt extends AlleleCount
  case object PerAllele extends AlleleCount
  case object PerGenotype extends AlleleCount

  private val CountKey = "vcf_header_count"
  private val CountsKey = "vcf_header_counts"

  private val byLetter: Map[String, AlleleCount] =
    Map("A" -> PerAlt, "R" -> PerAllele, "G" -> PerGenotype)

  // The specification's reserved keys, for fields that have lost their metadata.
  private val reservedInfo = Map(
    "AC" -> "A",
    "AF" -> "A",
    "CIGAR" -> "A",
    "AD" -> "R",
    "ADF" -> "R",
    "ADR" -> "R"
  )
  private val reservedFormat = Map(
    "expectedAlleleCounts" -> "A",
    "alleleDepths" -> "R",
    "ADF" -> "R",
    "ADR" -> "R",
    "genotypeLikelihoods" -> "G",
    "phredLikelihoods" -> "G",
    "posteriorProbabilities" -> "G",
    "PP" -> "G"
  )

  def ofInfoColumn(column: StructField): Option[AlleleCount] =
    declared(column)
      .orElse(reservedInfo.get(column.name.drop("INFO_".length)))
      .flatMap(byLetter.get)

  def ofGenotypeField(field: StructField): Option[AlleleCount] =
    declared(field).orElse(reservedFormat.get(field.name)).flatMap(byLetter.get)

  def ofAttribute(attributes: StructField, key: String): Option[AlleleCount] = {
    val letter = if (attributes.metadata.contains(CountsKey)) {
      val counts = attributes.metadata.getMetadata(CountsKey)
      if (counts.contains(key)) Some(counts.getString(key)) else None
    } else reservedInfo.get(key)
    letter.flatMap(byLetter.get)
  }

  private def declared(field: StructField): Option[String] =
    if (field.metadata.contains(CountKey)) Some(field.metadata.getString(CountKey)) else None
}
