import pytest

import firesteel


@pytest.fixture(scope="session")
def spark(tmp_path_factory):
    """The one session of a test run. Put back any setting that you change."""
    warehouse = tmp_path_factory.mktemp("warehouse")
    with pytest.MonkeyPatch.context() as patch:
        # Short queries end before the optimising compiler would pay for itself.
        patch.setenv(
            "PYSPARK_SUBMIT_ARGS",
            "--driver-memory 2g "
            "--driver-java-options '-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=256m' "
            f"--conf 'spark.sql.warehouse.dir={warehouse}' "
            "--conf spark.sql.shuffle.partitions=2 pyspark-shell",
        )
        session = firesteel.session()
    yield session
    session.stop()
