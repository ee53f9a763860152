"""All that a written file gives away, to someone who decompresses it."""

import base64
import gzip
import re

import pyarrow as pa
import pyarrow.parquet as pq

# A column's note: its version, then the Base64 of a zstd frame.
NOTE = re.compile(rb"1:(KLUv/[A-Za-z0-9+/=]+)")


def plain_bytes(path):
    content = path.read_bytes()
    if content.startswith(b"\x1f\x8b"):
        content += gzip.decompress(content)
    elif content.startswith(b"PAR1"):
        content += repr(pq.ParquetFile(path).read().to_pylist()).encode()
    frames = (pa.py_buffer(base64.b64decode(it)) for it in NOTE.findall(content))
    return content + b"".join(pa.CompressedInputStream(it, "zstd").read() for it in frames)


def files_with(word, folder):
    """Those under `folder` that have `word` in their path or in their bytes."""
    files = {str(it.relative_to(folder)): it for it in folder.rglob("*") if it.is_file()}
    return sorted(
        name for name, it in files.items() if word.encode() in name.encode() + plain_bytes(it)
    )
