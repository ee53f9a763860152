import runpy
import sys

from genomic_text import COLUMNS, DATA


def test_poor_sites_and_samples_are_dropped(spark, write, tmp_path, monkeypatch):
    sound = ["0/0", "0/1", "0/1", "1/1"] * 10
    sites = [["./.", *sound[1:]], ["0/1"] * 40, ["./."] * 10 + sound[10:], sound]
    lines = ["\t".join([COLUMNS, "FORMAT", *(f"s{n}" for n in range(40))])]
    lines += [f"c\t{9 - n}\t.\tA\tG\t.\t.\t.\tGT\t" + "\t".join(s) for n, s in enumerate(sites)]
    source, out, plot = write("in.vcf", "\n".join(lines)), tmp_path / "o.vcf.gz", tmp_path / "o.png"
    monkeypatch.setattr(sys, "argv", ["", source, str(out), "--plot", str(plot)])
    runpy.run_path(str(DATA.parent / "examples" / "cohort_qc.py"), run_name="__main__")
    rows = spark.read.load(str(out), "vcf").select("start", "INFO_AN", "genotypes.sampleId")
    assert rows.collect() == [(start, 78, [f"s{n}" for n in range(1, 40)]) for start in (5, 8)]
    assert (tmp_path / "o.vcf.gz.csi").exists() and plot.read_bytes().startswith(b"\x89PNG")
