"""Quality control of a cohort: drops poor sites and samples, writes an indexed VCF, and plots."""

from __future__ import annotations

import argparse

import matplotlib
from pyspark.sql import DataFrame, Row
from pyspark.sql import functions as F

import firesteel

FREQUENCY_BINS = 50


def with_site_stats(variants: DataFrame) -> DataFrame:
    return variants.withColumns(
        {
            "stats": firesteel.call_summary_stats("genotypes"),
            "hwe": firesteel.hardy_weinberg("genotypes"),
        }
    )


def histogram(rows: DataFrame, share: str) -> dict[float, int]:
    """The number of rows by the middle of the bin that `share`, from 0 to 1, falls in."""
    bins = F.expr(f"least(floor(({share}) * {FREQUENCY_BINS}), {FREQUENCY_BINS - 1})")
    counts = rows.groupBy(bins).count().collect()
    return {(row[0] + 0.5) / FREQUENCY_BINS: row[1] for row in counts}


def draw(
    spectrum: dict[float, int],
    missing: dict[float, int],
    samples: list[Row],
    least_rate: float,
    path: str,
) -> None:
    matplotlib.use("Agg")
    from matplotlib import pyplot

    figure, axes = pyplot.subplots(2, 2, figsize=(10, 7), layout="constrained")
    for plot, counts, title, label in (
        (axes[0, 0], spectrum, "Frequency spectrum of the sites kept", "ALT allele frequency"),
        (axes[0, 1], missing, "Missingness of all sites", "share of samples with no call"),
    ):
        plot.bar(list(counts), list(counts.values()), width=0.9 / FREQUENCY_BINS, log=True)
        plot.set(title=title, xlabel=label, ylabel="sites", xlim=(0, 1), ylim=(0.7, None))
    axes[1, 0].hist([1 - sample.callRate for sample in samples], bins=30, log=True)
    axes[1, 0].set(
        title="Missingness of samples", xlabel="share of kept sites with no call", ylabel="samples"
    )
    axes[1, 0].set_xlim(left=0)
    for label, is_kept in (("kept", True), ("dropped", False)):
        group = [s for s in samples if s.nCalled and (s.callRate >= least_rate) == is_kept]
        points = [s.rTiTv for s in group], [s.nHet / s.nCalled for s in group]
        axes[1, 1].scatter(*points, s=8, alpha=0.5, label=f"{label} ({len(group):,})")
    axes[1, 1].set(title="Samples", xlabel="Ti/Tv", ylabel="heterozygous share of calls")
    axes[1, 1].legend()
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("vcf")
    parser.add_argument("output", help="a new file whose name ends in .vcf.gz")
    parser.add_argument("--plot", default="cohort_qc.png")
    parser.add_argument("--site-call-rate", type=float, default=0.95)
    parser.add_argument("--sample-call-rate", type=float, default=0.95)
    parser.add_argument("--hwe", type=float, default=1e-6, help="the least p-value that is kept")
    given = parser.parse_args()

    reader = firesteel.session().read.format("vcf").option("splitMultiAllelics", True)
    sites = with_site_stats(reader.load(given.vcf).where("size(genotypes) > 0"))
    kept = sites.where(
        (sites.stats.callRate >= given.site_call_rate) & (sites.hwe.pValueHwe >= given.hwe)
    )
    per_sample = firesteel.sample_call_summary_stats(
        "genotypes", "referenceAllele", "alternateAlleles"
    )
    samples = kept.agg(per_sample).collect()[0][0]
    names = [sample.sampleId for sample in samples if sample.callRate >= given.sample_call_rate]
    if not names:
        parser.exit(1, f"{given.vcf}: no site, or no sample, passes.\n")

    spectrum = histogram(kept, "coalesce(get(stats.alleleFrequencies, 1), 0)")
    missing = histogram(sites, "1 - stats.callRate")
    rows = kept.drop("stats", "hwe", "splitFromMultiAllelic")
    rows = rows.withColumn("genotypes", firesteel.select_samples("genotypes", names))
    # An index needs the rows in order, and a file need not have them so.
    rows = firesteel.transform("sort_variants", firesteel.transform("recount_alleles", rows))
    rows.write.save(given.output, "bigvcf", index="csi")
    draw(spectrum, missing, samples, given.sample_call_rate, given.plot)
    print(f"Kept {sum(spectrum.values()):,} of {sum(missing.values()):,} sites.")
    print(f"Kept {len(names):,} of {len(samples):,} samples.")


if __name__ == "__main__":
    main()
