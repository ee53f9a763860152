import time


def contents(folder):
    """Each file's bytes. A task that has outlived a failed job gets time to clear up."""
    deadline = time.monotonic() + 10
    while any(path.is_dir() for path in folder.iterdir()) and time.monotonic() < deadline:
        time.sleep(0.05)
    return {path.name: path.read_bytes() for path in folder.iterdir()}
