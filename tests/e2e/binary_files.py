"""Builders of BGEN and PLINK files, and of a BGEN's index."""

import sqlite3
import struct
import zlib
from contextlib import closing
from pathlib import Path


def counted(text, width):
    return len(text.encode()).to_bytes(width, "little") + text.encode()


def bgen_block(samples, alleles=2, bits=8, phased=False):
    """Each sample is its ploidy and its stored numbers; a ploidy plus 128 is a missing sample."""
    numbers = [number for _, stored in samples for number in stored]
    if bits == 8:
        packed = bytes(numbers)
    else:
        joined = sum(number << (bits * at) for at, number in enumerate(numbers))
        packed = joined.to_bytes((len(numbers) * bits + 7) // 8, "little")
    ploidies = bytes(ploidy for ploidy, _ in samples)
    head = struct.pack("<IHBB", len(samples), alleles, 0, 63)
    return head + ploidies + bytes([phased, bits]) + packed


def bgen(variants, samples, ids=None, compressed=True):
    """Layout 2. Each variant is a contig, a position, alleles and a block. Returns the file, and
    the rows of its index."""
    named = b"".join(counted(name, 2) for name in ids or [])
    named = struct.pack("<II", len(named) + 8, samples) + named if ids else b""
    flags = 2 << 2 | compressed | bool(ids) << 31
    parts = [struct.pack("<IIII4sI", 20 + len(named), 20, len(variants), samples, b"bgen", flags)]
    parts, rows, at = [*parts, named], [], 24 + len(named)
    for contig, position, alleles, block in variants:
        stored = struct.pack("<I", len(block)) + zlib.compress(block, 1) if compressed else block
        parts.append(
            counted("", 2)
            + counted(f"v{position}", 2)
            + counted(contig, 2)
            + struct.pack("<IH", position, len(alleles))
            + b"".join(counted(allele, 4) for allele in alleles)
            + struct.pack("<I", len(stored))
            + stored
        )
        rows.append((contig, position, alleles[0], at, len(parts[-1])))
        at += len(parts[-1])
    return b"".join(parts), rows


def bgi(path, rows, contig_type="TEXT"):
    columns = (
        f"chromosome {contig_type}, position INT, allele1 TEXT, file_start_position INT, "
        "size_in_bytes INT"
    )
    with closing(sqlite3.connect(f"{path}.bgi")) as index, index:
        index.execute(f"CREATE TABLE Variant ({columns})")
        index.executemany("INSERT INTO Variant VALUES (?, ?, ?, ?, ?)", rows)


def plink(stem, variants, samples):
    """Variant n is at position n. Its first n % 4 samples are heterozygous, and the rest REF."""
    rest = b"\xff" * ((samples - 1) // 4)
    firsts = [bytes([code]) for code in (0b11111111, 0b11111110, 0b11111010, 0b11101010)]
    positions = range(1, variants + 1)
    Path(f"{stem}.bed").write_bytes(
        b"\x6c\x1b\x01" + b"".join(firsts[n % 4] + rest for n in positions)
    )
    Path(f"{stem}.bim").write_text("".join(f"1\tv{n}\t0\t{n}\tC\tA\n" for n in positions))
    Path(f"{stem}.fam").write_text("".join(f"F S{n} 0 0 0 -9\n" for n in range(samples)))
    return f"{stem}.bed"
