"""Region queries through indexes that Debian's tabix made."""

import os
import random
import subprocess

import pytest


def indexed_file(folder, kind, flags):
    """Returns its path and its intervals. Some are long, and start far before others."""
    chance, intervals, lines = random.Random(1), [], []
    if kind == "vcf":
        lines += ["##fileformat=VCFv4.2", "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO"]
    for contig in ("chr1", "chr2"):
        start = 0
        for _ in range(15000):
            start += chance.randrange(400)
            end = start + (chance.randrange(2, 300000) if chance.random() < 0.001 else 1)
            noise = chance.randbytes(60).hex()
            intervals.append((contig, start, end))
            lines.append(
                f"{contig}\t{start + 1}\t{noise}\tA\t<DEL>\t.\t.\tEND={end}"
                if kind == "vcf"
                else f"{contig}\ts\tt\t{start + 1}\t{end}\t.\t.\t.\tID={noise}"
            )
    path = folder / f"a.{kind}"
    path.write_text("\n".join(lines) + "\n")
    subprocess.run(["bgzip", path], check=True)
    subprocess.run(["tabix", *flags, "-p", kind, f"{path}.gz"], check=True)
    return f"{path}.gz", intervals


def load(spark, kind, path, **options):
    contig = "contigName" if kind == "vcf" else "seqId"
    reader = spark.read.format(kind).schema(f"{contig} string, start long, end long")
    return reader.load(path, **options).withColumnRenamed(contig, "contig")


@pytest.mark.parametrize("flags", [[], ["--csi"]], ids=["tbi", "csi"])
@pytest.mark.parametrize("kind", ["vcf", "gff"])
def test_regions_hold_every_overlapping_row(spark, tmp_path, kind, flags):
    path, intervals = indexed_file(tmp_path, kind, flags)
    frame, chance = load(spark, kind, path), random.Random(2)
    long_ones = [row for row in intervals if row[2] - row[1] > 50000]
    for _ in range(6):
        regions = [(contig, end - 1, end + 900) for contig, _, end in chance.sample(long_ones, 2)]
        point = chance.choice(intervals)[1]
        tests = [f"contig = '{c}' AND end > {low} AND start < {high}" for c, low, high in regions]
        expected = [
            (contig, start, end)
            for contig, start, end in intervals
            if start in (0, point)
            or any(contig == c and end > low and start < high for c, low, high in regions)
        ]
        assert frame.where(" OR ".join([*tests, f"start IN (0, {point})"])).collect() == expected


def test_a_region_leaves_the_rest_of_the_file_unread_unless_the_index_is_stale(spark, tmp_path):
    path, intervals = indexed_file(tmp_path, "vcf", [])
    with open(path, "r+b") as file:
        file.seek(os.path.getsize(path) // 4)
        file.write(b"damage")
    region = "contig = 'chr2' AND start BETWEEN 2000000 AND 2010000"
    expected = [row for row in intervals if row[0] == "chr2" and 2000000 <= row[1] <= 2010000]

    os.utime(f"{path}.tbi", (0, 0))
    with pytest.raises(Exception, match="damaged"):
        load(spark, "vcf", path).where(region).collect()
    os.utime(f"{path}.tbi")
    assert load(spark, "vcf", path).where(region).collect() == expected
    with pytest.raises(Exception, match="damaged"):
        load(spark, "vcf", path, useTabixIndex=False).where(region).collect()
