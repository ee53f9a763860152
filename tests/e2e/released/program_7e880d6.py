"""A user's program that calls what commit 7e880d6 made public, beyond all that `program.py` calls.

It must keep giving what that commit gave, so never change it. Its answers and its checkpoint were
recorded with that commit on the path: `program_7e880d6.py EXPECTED.json CHECKPOINT`.
"""

import json
import shutil
import sys
import tempfile
from pathlib import Path

from program import DATA, answer, stream
from pyspark.sql import functions as F

import firesteel

BINARY = {"bcf": "variants.bcf", "bgen": "variants.bgen", "plink": "variants.bed"}
OPTIONS = {
    "bcf": {"splitMultiAllelics": True, "schemaHints": "INFO_DP long", "encoding": "KOI8-R"},
    "bgen": {"hardCallThreshold": 0.5, "useBgenIndex": False, "ignoreExtension": True},
    "plink": {"mergeFidIid": False, "bimDelimiter": ",", "famDelimiter": ","},
}


def reads(spark):
    for form, name in BINARY.items():
        yield form, spark.read.load(str(DATA / name), f"firesteel-{form}")
        yield f"{form} with options", spark.read.load(str(DATA / name), form, **OPTIONS[form])
    yield "a path in SQL", spark.sql(f"SELECT start FROM vcf.`{DATA / 'variants.vcf'}`")


def writes(spark, folder):
    variants = spark.read.load(str(DATA / "variants.vcf"), "vcf")
    for at, (form, options) in enumerate(
        [
            ("bigvcf", {"compression": "bgzf", "index": "csi", "vcfHeader": "infer"}),
            ("vcf", {"singleFile": False, "compression": "zstd"}),
            ("firesteel-parquet", {"compression": "gzip"}),
        ]
    ):
        variants.write.save(str(folder / str(at)), form, **options)
        read = spark.read.load(str(folder / str(at)), form.replace("big", ""))
        yield f"write {form}", read.select("contigName", "start", "INFO_AF", "genotypes.calls")
    for form, name in {
        "gff": "genes.gff3",
        "fasta": "reference.fasta",
        "fastq": "reads.fastq",
    }.items():
        path = str(folder / name)
        spark.read.load(str(DATA / name), form).write.save(path, form, singleFile=True)
        yield f"write {form}", spark.read.load(path, form).drop("id")
    piped = {"input_formatter": "vcf", "output_formatter": "vcf", "in_vcf_header": "infer"}
    yield "pipe", firesteel.transform("pipe", variants, cmd=["cat"], **piped).select("start")
    firesteel.transform("pipe_cleanup", variants)


def calls(spark):
    variants = spark.read.load(str(DATA / "variants.vcf"), "vcf")
    # Only whole diploid calls: what that commit gave for others was wrong.
    whole = "forall(genotypes, g -> size(g.calls) = 2 AND array_min(g.calls) >= 0)"
    qualities = F.transform("genotypes", lambda g: g.withField("conditionalQuality", g.depth + 1))
    called = variants.where(whole).where("size(alternateAlleles) = 1")
    called = called.withColumn("genotypes", qualities)
    of_sites = ["call_summary_stats", "hardy_weinberg", "genotype_states"]
    for name in [*of_sites, "dp_summary_stats", "gq_summary_stats"]:
        yield name, called.select(getattr(firesteel, name)(genotypes="genotypes").alias("it"))
    by_sample = [
        firesteel.sample_call_summary_stats("genotypes", "referenceAllele", "alternateAlleles"),
        firesteel.sample_dp_summary_stats("genotypes"),
        firesteel.sample_gq_summary_stats("genotypes"),
    ]
    pair = F.struct("start", "end")
    others = [
        firesteel.array_summary_stats("genotypes.depth"),
        firesteel.array_quantile("genotypes.depth", 0.5),
        firesteel.hard_calls(F.array(*map(F.lit, (0.0, 0.95, 0.05))), F.lit(1), F.lit(False)),
        firesteel.subset_struct(pair, "end"),
        firesteel.add_struct_fields(pair, F.lit("one"), F.lit(1)),
        firesteel.assert_true_or_error(F.lit(True), "never"),
        firesteel.normalize_variant(
            "contigName",
            "start",
            "end",
            "referenceAllele",
            "alternateAlleles",
            str(DATA / "reference.fasta"),
        ),
    ]
    for name, columns in [("by sample", by_sample), ("other functions", others)]:
        yield name, called.select(*(column.alias(f"c{n}") for n, column in enumerate(columns)))
    sites = called.select("start", "end")
    genes = spark.read.load(str(DATA / "genes.gff3"), "gff").select("start", "end", "type")
    ends = (sites.start, genes.start, sites.end, genes.end)
    yield "left_overlap_join", firesteel.left_overlap_join(sites, genes, *ends, right_prefix="g_")
    yield "left_semi_overlap_join", firesteel.left_semi_overlap_join(sites, genes, *ends)


def answers(spark, folder):
    parts = (reads(spark), writes(spark, folder), calls(spark))
    found = {name: answer(frame) for part in parts for name, frame in part}
    wanted = {"columns": ["start", "genotypes.calls"], "region": "chr1:100-400"}
    batches = firesteel.read_arrow(path=DATA / "variants.vcf", format="vcf", **wanted)
    return found | {"read_arrow": {"schema": {}, "rows": batches.read_all().to_pylist()}}


def fill(folder):
    """So many files that the checkpoint joins ten entries, under names that a URI escapes."""
    for number in range(12):
        (folder / f"run={number}").mkdir(parents=True)
        (folder / f"run={number}/é #1%20.gff").write_text("c\ts\tgene\t1\t9\t.\t+\t.\tID=a\n")


if __name__ == "__main__":
    expected, checkpoint = map(Path, sys.argv[1:])
    folder = Path(tempfile.mkdtemp(), "in")
    found = answers(firesteel.session(), folder.with_name("out"))
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in found.items())
    expected.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    fill(folder)
    stream(firesteel.session(), folder, checkpoint)
    for file in filter(Path.is_file, list(checkpoint.rglob("*"))):
        is_old = file.parent.name in ("commits", "offsets") and file.name not in ("10", "11")
        if file.suffix == ".crc" or is_old:
            file.unlink()
        else:
            file.write_text(file.read_text().replace(folder.as_uri(), "@INPUT@"))
    shutil.rmtree(folder.parent)
