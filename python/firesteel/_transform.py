"""Finds a transformer by name, and checks its options."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from pyspark.sql import DataFrame

from firesteel._normalize import normalize_variants
from firesteel._split import split_multiallelics

_REFERENCE = "reference_genome_path"
_REPLACE = "replace_columns"


def transform(
    name: str, df: DataFrame, options: Mapping[str, object] | None = None, **keywords: object
) -> DataFrame:
    """Runs a transformer on variants in the `vcf` reader's schema.

    - `split_multiallelics` gives one row for each ALT.
    - `normalize_variants` trims and left-aligns against `reference_genome_path`. With
      `replace_columns=False`, it adds `normalizationResult` and changes no column.

    Names and options are in snake case or camel case. Options are keywords, or one dictionary.
    """
    given = {**(options or {}), **keywords}
    if _spelling(name) == "splitmultiallelics":
        _known("split_multiallelics", given, [])
        return split_multiallelics(df)
    if _spelling(name) == "normalizevariants":
        return _normalize(df, _known("normalize_variants", given, [_REFERENCE, _REPLACE]))
    raise ValueError(
        f"Unknown transformer '{name}': use split_multiallelics or normalize_variants."
    )


def _normalize(df: DataFrame, options: Mapping[str, str]) -> DataFrame:
    if not options.get(_REFERENCE):
        raise ValueError(f"normalize_variants needs {_REFERENCE}, a FASTA file.")
    replace = options.get(_REPLACE, "true")
    if replace.lower() not in ("true", "false"):
        raise ValueError(f"{_REPLACE} is true or false, not '{replace}'.")
    return normalize_variants(df, options[_REFERENCE], replace.lower() == "true")


def _spelling(name: str) -> str:
    return name.replace("_", "").lower()


def _known(transformer: str, options: Mapping[str, object], names: Sequence[str]) -> dict[str, str]:
    """The options under their snake-case `names`."""
    by_spelling = {_spelling(name): name for name in names}
    for key in options:
        if _spelling(key) not in by_spelling:
            choices = " and ".join(names) or "none"
            raise ValueError(f"Unknown option '{key}': {transformer} takes {choices}.")
    return {by_spelling[_spelling(k)]: str(v) for k, v in options.items() if v is not None}
