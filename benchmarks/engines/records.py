"""A number that two VCFs share only if bcftools reads the same records from both."""

from __future__ import annotations

import hashlib
import re
import subprocess

from benchmarks.engines.protocol import Findings, Job

EDITS = ("mask", "subset", "normalize", "merge", "lift")
_SITE = "%CHROM %POS %ID %REF %ALT %QUAL %FILTER"


def records_of(output: str, job: Job) -> Findings:
    """Every key that the input declares counts. The order of the records does not."""
    header = subprocess.check_output(["bcftools", "view", "-h", job.path], text=True)
    info, genotype = (re.findall(f"##{kind}=<ID=([^,]+)", header) for kind in ("INFO", "FORMAT"))
    if job.query in ("subset", "merge"):  # There bcftools leaves AF as it was.
        info = [key for key in info if key != "AF"]
    site = _SITE
    if job.query == "lift":  # Picard rounds QUAL and AF, and turns no AC.
        site, info = site.replace(" %QUAL", ""), ["SwappedAlleles", "ReverseComplementedAlleles"]
        # On the other strand, it also drops a PL that has a missing item.
        genotype = [key for key in genotype if key != "PL"]
    info_form = "".join(f" %INFO/{key}" for key in info)
    genotype_form = "".join(f":%{key}" for key in genotype)
    words = ["bcftools", "query", "-f", f"{site}{info_form}[ %SAMPLE{genotype_form}]\n", output]
    records = digest = 0
    with subprocess.Popen(words, stdout=subprocess.PIPE) as process:
        assert process.stdout
        for line in process.stdout:
            records += 1
            digest += int.from_bytes(hashlib.sha256(line).digest()[:6], "big")
    if process.returncode:
        raise ValueError(f"bcftools could not read {output}")
    return Findings({"records": records, "digest of the records": digest % 2**48})
