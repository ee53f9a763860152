"""A write to a file system that fills, in a mount namespace of its own."""

import sys

import support

JOB = """
    import os
    import time
    from pathlib import Path
    import firesteel

    old = Path("small/a.vcf").resolve()
    old.write_text("old")
    variants = firesteel.session().range(10**6)
    variants = variants.selectExpr("'c' contigName", "id start", "'A' referenceAllele")
    # The first has room for no pieces; the second for its pieces, but not to join them.
    for rows in (10**6, 35_000):
        try:
            variants.where(f"start < {rows}").write.save(str(old), "bigvcf", "overwrite")
        except Exception as error:
            # The other task may still be clearing up.
            deadline = time.monotonic() + 10
            while len(os.listdir(old.parent)) > 1 and time.monotonic() < deadline:
                time.sleep(0.05)
            print("No space left" in str(error), old.read_text(), os.listdir(old.parent))
"""


def test_a_full_disk_is_an_error_that_keeps_the_old_file(tmp_path):
    (tmp_path / "small").mkdir()
    mounted = ("sh", "-c", 'mount -t tmpfs -o size=1m none small && exec "$@"', "sh")
    job = (sys.executable, support.script(tmp_path, JOB))
    done = support.run("unshare", "--map-root-user", "--mount", *mounted, *job, cwd=tmp_path)
    assert done.stdout.splitlines() == ["True old ['a.vcf']"] * 2
