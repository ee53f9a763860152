import gzip
import os

import pytest

#          0    5    10   15
REFERENCE = "AAAGCACACAttttRCG"
SCHEMA = (
    "contigName string, start long, end long, referenceAllele string, "
    "alternateAlleles array<string>, INFO_END int"
)
# Start, REF and ALTs, before and after.
MOVED = [
    ((7, "ACA", ["A"]), (3, "GCA", ["G"])),
    ((9, "A", ["ACA", "ACACA"]), (3, "G", ["GCA", "GCACA"])),
    ((12, "tt", ["t"]), (9, "AT", ["A"])),
    ((3, "GCA", ["GTA"]), (4, "C", ["T"])),
    ((1, "AAG", ["AG"]), (0, "AA", ["A"])),
    ((14, "NCG", ["NG"]), (14, "NC", ["N"])),
]
STILL = [
    (3, "g", ["t"]),
    (0, "AA", ["A"]),
    (7, "ACA", None),
    (7, "ACA", ["A", "*"]),
    (7, "A", ["<DEL>"]),
    (7, "A", ["]c:3]A"]),
]
FAULTY = [
    (("c", 3, "T", ["A"]), "REF is T, but the reference has G (c:4)."),
    (("chrc", 3, "G", ["A"]), "The reference has no such contig; its first is c (chrc:4)."),
    (("c", 16, "GG", ["G"]), "REF lies outside the contig, which has 17 bases (c:17)."),
    (("c", -1, "A", ["G"]), "REF lies outside the contig, which has 17 bases (c:0)."),
    (("c", 3, "G", ["R"]), "ALT 'R' is not a sequence of A, C, G, T and N (c:4)."),
    (("c", 3, "G", ["g"]), "An ALT is the same as REF (c:4)."),
    ((None, 3, "G", ["A"]), "The row lacks a contigName, a start or a referenceAllele."),
]


def row(contig, start, ref, alts):
    return (contig, start, start + len(ref), ref, alts, start + len(ref))


@pytest.fixture(scope="module")
def variants(spark):
    rows = [row("c", *before) for before, _ in MOVED] + [row("c", *still) for still in STILL]
    rows += [row(*faulty) for faulty, _ in FAULTY]
    df = spark.createDataFrame(rows, SCHEMA).withMetadata("contigName", {"vcf_header": "##"})
    return df.coalesce(1).localCheckpoint()


@pytest.fixture
def reference(tmp_path):
    path = tmp_path / "a `odd` [name].fa"
    path.write_text(f">c first\n{REFERENCE[:10]}\n{REFERENCE[10:]}\n")
    return path


def test_alleles_are_trimmed_and_left_aligned_and_faults_stay_in_their_row(
    api, variants, reference
):
    options = {"reference_genome_path": str(reference)}
    for faulty, message in FAULTY[:3]:
        one = variants.sparkSession.createDataFrame([row(*faulty)], SCHEMA)
        with pytest.raises(Exception, match=f"{message[:20]}.*on_mismatch"):
            api.transform("normalize_variants", one, **options).collect()
    options["on_mismatch"] = "keep"
    normalized = api.transform("normalize_variants", variants, **options)
    assert normalized.collect() == [
        *[(*row("c", *after), (True, None)) for _, after in MOVED],
        *[(*row("c", *still), (False, None)) for still in STILL],
        *[(*row(*faulty), (False, message)) for faulty, message in FAULTY],
    ]
    assert normalized.drop("normalizationStatus").schema == variants.schema
    again = api.transform("normalize_variants", normalized, **options)
    assert again.columns == normalized.columns


def test_without_replacing_columns_the_result_is_one_struct(api, variants, reference):
    rows = api.transform(
        "normalizeVariants",
        variants,
        referenceGenomePath=reference.as_posix(),
        replaceColumns=False,
    ).collect()
    assert [found[:-1] for found in rows] == variants.collect()
    results = [found.normalizationResult for found in rows]
    assert results[0] == (3, 6, "GCA", ["G"], (True, None))
    assert results[len(MOVED)] == (3, 4, "g", ["t"], (False, None))
    assert results[-1] == (None, None, None, None, (False, FAULTY[-1][1]))


@pytest.mark.parametrize("api", ["python"], indirect=True)
def test_a_rewritten_reference_is_read_anew_and_its_old_index_ignored(api, variants, reference):
    def first_start():
        options = {"reference_genome_path": str(reference)}
        return api.transform("normalize_variants", variants, **options).first().start

    index = reference.with_name(reference.name + ".fai")
    index.write_text("c\t17\t9\t10\t11\n")
    assert first_start() == 3
    reference.write_text(f">c\nATCA{REFERENCE[4:]}\n")
    os.utime(index, (0, 0))
    assert first_start() == 1


def test_bad_options_and_references_are_refused_before_any_job(api, variants, reference, tmp_path):
    gzipped = tmp_path / "plain.fa.gz"
    gzipped.write_bytes(gzip.compress(reference.read_bytes()))
    path = "reference_genome_path"
    for message, options in [
        ("needs reference_genome_path", {}),
        ("takes reference_genome_path, replace_columns and", {"reference": "x"}),
        ("cannot be 'no'.* true, false", {path: str(reference), "replace_columns": "no"}),
        ("absent.fa is not a file", {path: str(tmp_path / "absent.fa")}),
        ("plain.fa.gz: .* recompress it with bgzip", {path: str(gzipped)}),
    ]:
        with pytest.raises(Exception, match=message):
            api.transform("normalize_variants", variants, **options)
