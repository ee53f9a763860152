import contextlib

import pytest


@pytest.fixture
def settings(spark):
    """Changes session settings until the test ends."""
    with contextlib.ExitStack() as stack:

        def change(name, value):
            before = spark.conf.get(name, None)
            if before is None:
                stack.callback(spark.conf.unset, name)
            else:
                stack.callback(spark.conf.set, name, before)
            spark.conf.set(name, value)

        yield change


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return str(path)

    return write
