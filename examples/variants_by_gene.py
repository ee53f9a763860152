"""Counts the variants of a VCF in each exon, transcript and gene of a GFF3, and plots the genes.

python examples/variants_by_gene.py test-data/genes.gff3 test-data/variants.vcf \\
    --reference test-data/reference.fasta --plot genes.png
"""

from __future__ import annotations

import argparse

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F

import firesteel
from firesteel.functions import expand_struct

KINDS = {"SNV": "#0072b2", "insertion": "#e69f00", "deletion": "#cc79a7", "other": "#999999"}


def first_tag(features: DataFrame, *tags: str) -> Column:
    """The first of `tags` that a row has. A tag that the file never uses is not a column."""
    present = {name.lower() for name in features.columns}
    return F.coalesce(*(tag for tag in tags if tag.lower() in present), F.lit(None).cast("string"))


def plain_name(contig: str) -> Column:
    """22 for both 22 and chr22, and MT for the mitochondrion."""
    return F.regexp_replace(F.regexp_replace(contig, "(?i)^chr", ""), "^M$", "MT")


def contig_aliases(features: DataFrame) -> DataFrame:
    """Each contig of the annotation, under every name that a VCF may give it."""
    # RefSeq says which chromosome an accession such as NC_000022.11 is in its `region` row.
    accessions = features.where((F.col("type") == "region") & F.col("seqId").startswith("NC_"))
    aliases = features.select("seqId", F.col("seqId").alias("alias")).union(
        accessions.select("seqId", first_tag(features, "chromosome", "Name"))
    )
    return aliases.select("seqId", plain_name("alias").alias("contig")).dropna().distinct()


def gene_models(features: DataFrame) -> DataFrame:
    """One row for each gene, holding its transcripts, which hold their exons."""
    parents = features.select(
        "seqId",
        F.col("ID").alias("id"),
        first_tag(features, "Name", "gene_name", "ID").alias("name"),
        F.col("Parent")[0].alias("parent"),
    ).dropDuplicates(["seqId", "id"])
    transcripts = (
        features.where(F.col("type") == "exon")
        .select("seqId", F.explode("Parent").alias("id"), F.struct("start", "end").alias("exon"))
        .groupBy("seqId", "id")
        .agg(F.collect_set("exon").alias("exons"))
        .join(parents, ["seqId", "id"], "left")
    )
    # Some exons hang directly from their gene, which then stands for the transcript too.
    return (
        transcripts.groupBy("seqId", F.coalesce("parent", "id").alias("id"))
        .agg(
            F.collect_list(F.struct(F.col("id").alias("transcript"), "exons")).alias("transcripts")
        )
        .join(parents, ["seqId", "id"], "left")
        .select("seqId", F.coalesce("name", "id").alias("gene"), "transcripts")
    )


def exon_rows(features: DataFrame) -> DataFrame:
    """One row for each exon of each transcript: contig, gene, transcript, start and end."""
    return (
        gene_models(features)
        .join(contig_aliases(features), "seqId")
        .select("contig", "gene", F.explode("transcripts").alias("transcripts"))
        .withColumn("transcripts", expand_struct("transcripts"))
        .withColumn("exons", F.explode("exons"))
        .withColumn("exons", expand_struct("exons"))
    )


def variant_rows(vcf: DataFrame, reference: str | None) -> DataFrame:
    """One row for each ALT, normalised if there is a reference, with its kind."""
    variants = firesteel.transform("split_multiallelics", vcf)
    if reference:
        variants = firesteel.transform(
            "normalize_variants", variants, reference_genome_path=reference
        )
        errors = variants.select("normalizationStatus.errorMessage").dropna()
        if count := errors.count():
            print(f"{count} variants were left as they are. One of them: {errors.head(1)[0][0]}")

    ref, alt = F.col("referenceAllele"), F.get("alternateAlleles", 0)
    kind = (
        F.when(~alt.rlike("(?i)^[ACGTN]+$"), "other")
        .when(F.length(alt) > F.length(ref), "insertion")
        .when(F.length(alt) < F.length(ref), "deletion")
        .when(F.length(ref) == 1, "SNV")
        .otherwise("other")
    )
    # A row with no ALT, or with only a gVCF's stand-in for one, is not a variant.
    return variants.where(~alt.isin("<NON_REF>", "<*>")).select(
        plain_name("contigName").alias("contig"),
        "start",
        "end",
        ref.alias("ref"),
        alt.alias("alt"),
        kind.alias("kind"),
    )


def count_by_exon(hits: DataFrame) -> DataFrame:
    """Variants in each exon, in its transcript and in its gene. None counts twice in any."""
    variants = F.count_distinct("contig", "start", "ref", "alt")
    exon = [F.col("start_right").alias("exonStart"), F.col("end_right").alias("exonEnd")]
    by_gene = hits.groupBy("gene").agg(variants.alias("inGene"))
    by_transcript = hits.groupBy("gene", "transcript").agg(variants.alias("inTranscript"))
    by_exon = hits.groupBy("gene", "transcript", "contig", *exon).agg(variants.alias("inExon"))
    return (
        by_exon.join(by_transcript, ["gene", "transcript"])
        .join(by_gene, "gene")
        .orderBy(F.desc("inGene"), "gene", F.desc("inTranscript"), "transcript", "exonStart")
    )


def plot_genes(hits: DataFrame, path: str, most: int = 20) -> None:
    genes = (
        hits.dropDuplicates(["gene", "contig", "start", "ref", "alt"])
        .groupBy("gene")
        .agg(F.count("*").alias("all"), *(F.count_if(F.col("kind") == k).alias(k) for k in KINDS))
        .orderBy(F.desc("all"), "gene")
        .head(most)
    )[::-1]
    figure = Figure(figsize=(7, 1.6 + 0.25 * len(genes)), layout="constrained")
    axes = figure.subplots()
    so_far = [0] * len(genes)
    for kind, colour in KINDS.items():
        counts = [gene[kind] for gene in genes]
        if any(counts):
            axes.barh([gene.gene for gene in genes], counts, left=so_far, color=colour, label=kind)
        so_far = [a + b for a, b in zip(so_far, counts)]
    axes.set(title="Genes with the most variants in their exons", xlabel="Variants")
    axes.set_xlim(0, 1.05 * max(so_far))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside lower center", ncols=len(KINDS), frameon=False)
    figure.savefig(path, dpi=150)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Counts variants by exon, transcript and gene.")
    parser.add_argument("gff", help="the annotation, as GFF3")
    parser.add_argument("vcf", help="the variants, on the same assembly")
    parser.add_argument("--reference", help="a FASTA to normalise the variants against")
    parser.add_argument("--plot", default="variants_by_gene.png", help="where to save the plot")
    options = parser.parse_args(arguments)

    spark = firesteel.session()
    features = spark.read.format("gff").load(options.gff)
    if not {"ID", "Parent"} <= set(features.columns):
        parser.error(f"{options.gff} has no ID and Parent tags to build genes from")
    variants = variant_rows(spark.read.format("vcf").load(options.vcf), options.reference)
    hits = firesteel.overlap_join(variants, exon_rows(features)).localCheckpoint()
    if hits.isEmpty():
        parser.error("no variant lies in an exon: do both files describe the same assembly?")

    count_by_exon(hits).show(30, truncate=False)
    plot_genes(hits, options.plot)
    print(f"The plot is in {options.plot}")


if __name__ == "__main__":
    main()
