import json
import os
import shutil

import pytest

from genomic_text import DATA, gff, values

SCHEMA = "seqId string, ID string"


def start(frame, tmp_path, **trigger):
    writer = frame.writeStream.option("checkpointLocation", str(tmp_path / "checkpoint"))
    return writer.trigger(**(trigger or {"availableNow": True})).start(str(tmp_path / "out"))


def drain(frame, tmp_path):
    query = start(frame, tmp_path)
    query.awaitTermination()
    return [batch["numInputRows"] for batch in query.recentProgress if batch["numInputRows"]]


def sink(spark, tmp_path):
    return spark.read.parquet(str(tmp_path / "out"))


@pytest.mark.parametrize(
    "name", ["genes.gff3", "genes.gtf", "variants.vcf", "reads.fastq", "reference.fasta"]
)
def test_a_stream_of_one_file_gives_the_rows_of_a_batch_read(spark, tmp_path, name):
    kind, path = name.split(".")[1].removesuffix("3"), str(DATA / name)
    drain(spark.readStream.format(kind).load(path), tmp_path)

    assert sink(spark, tmp_path).collect() == spark.read.format(kind).load(path).collect()


def test_a_stream_killed_between_and_during_batches_writes_each_record_once(spark, write, tmp_path):
    def stream():
        reader = spark.readStream.format("gff").schema("seqId string, run int, ID string")
        return reader.options(maxFilesPerTrigger=2, batchSize=1).load(str(tmp_path / "in"))

    (tmp_path / "in").mkdir()
    running = start(stream(), tmp_path, processingTime="0 seconds")
    write("staged/a.gff", gff("a1", "a2"))
    (tmp_path / "staged").rename(tmp_path / "in" / "run=1")
    running.processAllAvailable()
    running.stop()

    os.utime(write("in/run=2/late.gff", gff("late")), (0, 0))
    write("in/run=2/torn.gff", gff("t1", "t2") + "c\tbroken")
    with pytest.raises(Exception, match=r"torn\.gff, line 3"):
        drain(stream(), tmp_path)
    write("in/run=2/torn.gff", gff("t1", "t2", "t3"))
    for name in "xyz":
        write(f"in/run=3/{name}.gff", gff(name))
    assert drain(stream(), tmp_path) == [4, 2, 1]

    # As if killed after the files were logged, and before Spark recorded the batch.
    write("in/run=4/last.gff", gff("last"))
    shutil.copytree(tmp_path / "checkpoint", tmp_path / "trial" / "checkpoint")
    drain(stream(), tmp_path / "trial")
    log = "checkpoint/sources/0/files"
    shutil.copytree(tmp_path / "trial" / log, tmp_path / log, dirs_exist_ok=True)
    assert drain(stream(), tmp_path) == [1]

    found = sorted(sink(spark, tmp_path).select("run", "ID").collect())
    runs = {1: ["a1", "a2"], 2: ["late", "t1", "t2", "t3"], 3: "xyz", 4: ["last"]}
    assert found == [(run, name) for run, names in runs.items() for name in names]


def restore_checkpoint(tmp_path):
    """It was written over a.gff and b.gff, in a folder whose URI stands as @INPUT@."""
    shutil.copytree(DATA / "checkpoint-v1", tmp_path / "checkpoint")
    for entry in (tmp_path / "checkpoint/sources/0/files").iterdir():
        entry.write_text(entry.read_text().replace("@INPUT@", f"file:{tmp_path}/in"))


def test_a_checkpoint_of_format_version_1_resumes(spark, write, tmp_path):
    restore_checkpoint(tmp_path)
    for name in "abc":
        write(f"in/{name}.gff", gff(name))
    seen = []
    frame = spark.readStream.format("gff").schema(SCHEMA).load(str(tmp_path / "in"))
    writer = frame.writeStream.foreachBatch(
        lambda rows, batch: seen.append((batch, values(rows, "ID")))
    )
    writer.trigger(availableNow=True).start(
        checkpointLocation=str(tmp_path / "checkpoint")
    ).awaitTermination()

    assert seen == [(2, ["c"])]


def test_a_checkpoint_from_a_later_release_is_refused(spark, write, tmp_path):
    restore_checkpoint(tmp_path)
    write("checkpoint/sources/0/files/1", json.dumps({"version": 3}))
    with pytest.raises(Exception, match="format version 3"):
        drain(spark.readStream.format("gff").schema(SCHEMA).load(write("in/a.gff", "")), tmp_path)


def test_a_long_log_is_joined_into_a_few_files_and_still_read_whole(spark, write, tmp_path):
    def stream():
        reader = spark.readStream.format("gff").schema(SCHEMA).option("maxFilesPerTrigger", 1)
        return reader.load(str(tmp_path / "in"))

    def stored():
        return sorted(path.name for path in log.glob("[0-9]*"))

    # Version 1, as if it had run 119 batches.
    restore_checkpoint(tmp_path)
    log = tmp_path / "checkpoint/sources/0/files"
    for n in range(2, 119):
        (log / str(n)).write_text((log / "1").read_text().replace("b.gff", f"old{n}.gff"))
    offset = tmp_path / "checkpoint/offsets/1"
    offset.write_text(offset.read_text().replace('"entries":2', '"entries":119'))
    for name in ["a", "b", "old2", "old100", "old118", "x", "y"]:
        write(f"in/{name}.gff", gff(name))
    piece = (log / "5").read_text()

    assert drain(stream(), tmp_path) == [1, 1]
    assert stored() == ["0-99", "100-109", "110-119", "120"]
    # As if killed after a join, and before its pieces were deleted.
    (log / "5").write_text(piece)
    write("in/z.gff", gff("z"))
    assert drain(stream(), tmp_path) == [1]
    assert stored() == ["0-99", "100-109", "110-119", "120", "121"]
    (log / "100-109").unlink()
    with pytest.raises(Exception, match="files/100: this stream's checkpoint is damaged"):
        drain(stream(), tmp_path)
