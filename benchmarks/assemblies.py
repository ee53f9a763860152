"""A second assembly made from a first, and the chain between them."""

from __future__ import annotations

import random
from collections.abc import Mapping
from pathlib import Path

_COMPLEMENTS = str.maketrans("ACGT", "TGCA")
_SHARE_INVERTED = 0.3
# Picard crashes on an indel that it aligns to a contig's first base.
_PADDING = "N"


def reverse_complement(bases: str) -> str:
    return bases.translate(_COMPLEMENTS)[::-1]


def write_fasta(path: Path, contigs: Mapping[str, str]) -> None:
    with path.open("w") as file:
        for name, bases in contigs.items():
            lines = (bases[at : at + 60] for at in range(0, len(bases), 60))
            file.write("\n".join([f">{name}", *lines, ""]))


def rearranged(
    old: Mapping[str, str], longest_block: int, chance: random.Random
) -> tuple[dict[str, str], str]:
    """The new contigs, in another order, and the chains, which have gaps and inversions."""
    new: dict[str, str] = {}
    chains: list[str] = []
    for name in chance.sample(list(old), len(old)):
        bases, pieces, start = old[name], [], 0
        while start < len(bases):
            end, piece, lines = _blocks(bases, start, longest_block, chance)
            pieces.append((start, end, piece, lines, chance.random() < _SHARE_INVERTED))
            start = end + chance.randint(0, longest_block // 20)
        chance.shuffle(pieces)
        length, placed = len(_PADDING) + sum(len(piece[2]) for piece in pieces), len(_PADDING)
        for start, end, piece, lines, is_inverted in pieces:
            first = length - placed - len(piece) if is_inverted else placed
            source = f"{name} {len(bases)} + {start} {end}"
            target = f"new_{name} {length} {'+-'[is_inverted]} {first} {first + len(piece)}"
            chains.append(f"chain 1 {source} {target} {len(chains) + 1}\n{lines}\n\n")
            placed += len(piece)
        turned = (reverse_complement(it[2]) if it[4] else it[2] for it in pieces)
        new[f"new_{name}"] = _PADDING + "".join(turned)
    return new, "".join(chains)


def _blocks(bases: str, at: int, longest: int, chance: random.Random) -> tuple[int, str, str]:
    """One chain from `at` on: where it ends, its new bases, and its lines."""
    piece, lines = "", ""
    while True:
        block = bases[at : at + chance.randint(1, longest)]
        piece, at = piece + block, at + len(block)
        lost, gained = (chance.choice([0, 1, chance.randint(0, longest // 10)]) for _ in range(2))
        if at + lost >= len(bases) or chance.random() < 0.2:
            return at, piece, f"{lines}{len(block)}"
        lines += f"{len(block)}\t{lost}\t{gained}\n"
        piece, at = piece + "".join(chance.choices("ACGT", k=gained)), at + lost
