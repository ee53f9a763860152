"""What the tests of hand-offs share."""

import gzip
import os
import re
import subprocess

import pytest

MARKS = [
    pytest.mark.tools,
    pytest.mark.parametrize("route", ["direct", "table", "native table"]),
    pytest.mark.parametrize("seed", range(int(os.environ.get("HANDOFF_SEEDS", "1")))),
]


def tool(*words, is_quiet=True):
    done = subprocess.run([*map(str, words)], capture_output=True, text=True)
    assert done.returncode == 0 and not (is_quiet and done.stderr), (words, done)
    return done.stdout.splitlines()


def unpacked(path):
    return gzip.decompress(path.read_bytes()).decode()


def query(path, form):
    """Missing items at the end of a list say nothing, and BCF has no place for them."""
    return [
        re.sub(r"(,\.)+(?= |$)", "", line) for line in tool("bcftools", "query", "-f", form, path)
    ]
