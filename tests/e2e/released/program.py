"""A user's program that calls all that commit 26006d5 made public.

It must keep giving what that commit gave, so add to it and never change it. To record another
release's answers, run this with that release on the path: `program.py EXPECTED.json CHECKPOINT`.
"""

import json
import re
import shutil
import sys
import tempfile
from pathlib import Path

from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as F

import firesteel
from firesteel.functions import expand_struct, mean_substitute

DATA = Path(__file__).resolve().parents[3] / "test-data"
FILES = {
    "gff": "genes.gff3",
    "gtf": "genes.gtf",
    "vcf": "variants.vcf",
    "fastq": "reads.fastq",
    "fasta": "reference.fasta",
}
TUNING = {
    "useArrow": True,
    "useFilterParser": False,
    "useTabixIndex": False,
    "batchSize": 2,
    "streamChunkSize": 4096,
    "maxRecordBytes": 99999,
    "maxColumns": 99,
    "validationStringency": "strict",
    "percentDecode": True,
    "ignoreMissingFiles": True,
    "ignoreCorruptFiles": True,
}
VCF_OPTIONS = [
    {"flattenInfoFields": False, "includeSampleIds": False, "useArrow": False},
    {"includeSampleIds": "S1,S3", "excludeSampleIds": "S3", "includeHeader": True},
    {"splitMultiAllelics": True, "includeFileMetadata": True, "validationStringency": "silent"},
    {"layout": "bronze"},
    {"layout": "bronze", "flattenInfoFields": True, "splitMultiAllelics": True},
]


def fill(folder):
    """Partition folders, the second with a bad row."""
    genes = (DATA / "genes.gff3").read_text().splitlines(keepends=True)
    rows = [line for line in genes if line.count("\t") == 8]
    for name, text in [("run=1/a.gff3", rows[0]), ("run=2/b.gff3", rows[1] + "c\t1\n")]:
        (folder / name).parent.mkdir(parents=True)
        (folder / name).write_text(text)


def reads(spark, folder):
    for kind, name in FILES.items():
        yield kind, spark.read.format(kind).load(str(DATA / name))
        tuned = spark.read.format(f"firesteel-{kind}").load(str(DATA / name), **TUNING)
        yield f"{kind}, tuned", tuned.limit(2)
    vcf = str(DATA / "variants.vcf")
    for options in VCF_OPTIONS:
        yield f"vcf {options}", spark.read.format("vcf").load(vcf, **options)
    keyed = spark.read.format("vcf").load(vcf, layout="bronze", generatePrimaryKey=True)
    key = "sha2(concat_ws('|', file_path, file_name, contig, start, end), 256)"
    yield "primary key", keyed.selectExpr(f"variant_id = {key} AS is_right")
    own = "start int, INFO_DP string, genotypes array<struct<otherFields:map<string,string>>>"
    yield "vcf schema", spark.read.format("vcf").load(vcf, schema=own)
    own = "seqId string, Db_Xref array<string>, attributes string"
    yield "gff schema", spark.read.format("gff").load(str(DATA / "genes.gff3"), schema=own)
    yield "sampleId", spark.read.format("fastq").load(str(DATA / "reads.fastq"), sampleId="x")
    for options in [
        {"mode": "DROPMALFORMED", "recursiveFileLookup": True},
        {"mode": "PERMISSIVE", "columnNameOfCorruptRecord": "bad", "basePath": str(folder)},
        {"pathGlobFilter": "a*"},
    ]:
        frame = spark.read.format("gff").load(str(folder), **options)
        yield f"folder {[*options]}", frame.select("*", "_metadata.file_name")
    for what in ["TEMPORARY VIEW", "TABLE"]:
        spark.sql(f"CREATE {what} released USING vcf OPTIONS (path '{vcf}', layout 'bronze')")
        yield what, spark.sql("SELECT contig, start FROM released WHERE start > 400")
        spark.sql(f"DROP {what.removeprefix('TEMPORARY ')} released")


def calls(spark):
    variants = spark.read.format("vcf").load(str(DATA / "variants.vcf"))
    sites = variants.select("contigName", "start", "end")
    genes = spark.read.format("gff").load(str(DATA / "genes.gff3")).select("seqId", "start", "end")
    first = variants.select("start", F.col("genotypes")[0].alias("g"))
    yield "expand_struct", first.select(expand_struct(col="g")).withColumn("n", F.lit(1))
    yield "expand_struct in withColumn", first.withColumn("g", expand_struct(F.col("g")))
    depths = "genotypes.depth"
    yield (
        "mean_substitute",
        variants.select(
            mean_substitute(depths),
            mean_substitute(array=F.col(depths), missing_value=22).alias("number"),
            mean_substitute(depths, "INFO_DP").alias("column"),
        ),
    )
    for how in ["inner", "left", "semi", "left_anti"]:
        yield f"overlap_join {how}", firesteel.overlap_join(sites, genes, how)
    on = {"left_on": ["start", "end"], "right_on": [F.col("start") + 9, "end"]}
    named = firesteel.overlap_join(
        left=sites, right=genes, how="inner", suffix="_g", bin_size=8, **on
    )
    yield "overlap_join by name", named
    split = firesteel.transform(name="split_multiallelics", df=variants)
    yield "split", split
    fasta = str(DATA / "reference.fasta")
    yield "normalize", firesteel.transform("normalize_variants", split, reference_genome_path=fasta)
    options = {"referenceGenomePath": fasta, "replaceColumns": False}
    kept = firesteel.transform("normalizeVariants", variants, options=options)
    yield "normalize, kept", kept.select("start", "normalizationResult")

    scala, convert = spark._jvm.io.firesteel, spark._jvm.PythonUtils
    split = scala.transform.apply("splitMultiallelics", variants._jdf, convert.toScalaMap({}))
    yield "Scala's transform", DataFrame(split, spark).select("alternateAlleles", "INFO_AF")
    none = convert.toSeq([])
    joined = scala.overlapJoin.apply(sites._jdf, genes._jdf, "left", none, none, "_r", 64)
    yield "Scala's overlapJoin", DataFrame(joined, spark)
    filled = [scala.functions.mean_substitute(F.col(depths)._jc, *more) for more in ([], [22.0])]
    yield (
        "Scala's mean_substitute",
        variants.select(*(Column(c).alias(str(n)) for n, c in enumerate(filled))),
    )
    yield "Scala's expand_struct", first.select(Column(scala.functions.expand_struct("g")))


def answer(frame):
    """The columns and the sorted rows, in a form that no Spark or folder changes."""
    texts = [row[0] for row in frame.select(F.to_json(F.struct("*"))).collect()]
    rows = [json.loads(text.replace(str(DATA), ""), object_hook=parse_documents) for text in texts]
    schema = json.loads(re.sub('"type":"variant"', '"type":"string"', frame.schema.json()))
    return {"schema": schema, "rows": sorted(rows, key=str)}


def parse_documents(row):
    is_text = [key for key in ("info", "data") if isinstance(row.get(key), str)]
    return row | {key: json.loads(row[key]) for key in is_text}


def answers(spark, folder):
    assert Path(firesteel.jar_path()).is_file()
    assert firesteel.register(spark=spark) is firesteel.session()
    assert firesteel.configure(builder=SparkSession.builder).getOrCreate() is spark
    fill(folder)
    return {
        name: answer(frame) for part in (reads(spark, folder), calls(spark)) for name, frame in part
    }


def stream(spark, folder, checkpoint):
    """Each new batch's number, and its rows."""
    batches = []
    reader = spark.readStream.format("gff").options(maxFilesPerTrigger=1, mode="DROPMALFORMED")
    frame = reader.schema("type string, run int").load(str(folder))
    writer = frame.writeStream.foreachBatch(lambda rows, n: batches.append((n, rows.collect())))
    writer.trigger(availableNow=True).start(checkpointLocation=str(checkpoint)).awaitTermination()
    return batches


if __name__ == "__main__":
    expected, checkpoint = map(Path, sys.argv[1:])
    folder = Path(tempfile.mkdtemp(), "in")
    found = answers(firesteel.session(), folder)
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in found.items())
    expected.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    stream(firesteel.session(), folder, checkpoint)
    for file in filter(Path.is_file, list(checkpoint.rglob("*"))):
        if file.suffix == ".crc":
            file.unlink()
        else:
            file.write_text(file.read_text().replace(folder.as_uri(), "@INPUT@"))
    shutil.rmtree(folder.parent)
