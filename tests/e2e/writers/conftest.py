import pytest
from pyspark.sql import functions as F


@pytest.fixture
def hand_off(spark, tmp_path, route):
    def hand_off(frame, kind, name, folder, **options):
        """Returns one file of all the rows, and then a folder's parts."""
        frame = frame.withColumn("row", F.monotonically_increasing_id())
        if route != "direct":
            writer = frame.write.format("parquet" if route == "table" else "firesteel-parquet")
            writer.partitionBy(*folder).save(str(tmp_path / "table"))
            frame = spark.read.parquet(str(tmp_path / "table")).repartitionByRange(2, "row")
        frame = frame.sortWithinPartitions("row").drop("row")
        frame.write.format(kind).save(str(tmp_path / name), singleFile=True, **options)
        frame.write.format(kind).partitionBy(*folder).save(str(tmp_path / "parts"))
        return tmp_path / name, sorted((tmp_path / "parts").rglob("part-*"))

    return hand_off
