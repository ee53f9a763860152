"""Fast, exact readers and writers of genomics files for Apache Spark."""

from importlib.util import find_spec as _find_spec

if _find_spec("pyspark") is None:
    raise ModuleNotFoundError(
        "Firesteel needs PySpark 3.5 or 4.x, which it does not install for you: "
        "run `pip install pyspark`.",
        name="pyspark",
    )

from firesteel._jar import jar_path
from firesteel._left_overlap import left_overlap_join, left_semi_overlap_join
from firesteel._overlap import overlap_join
from firesteel._session import configure, register, session
from firesteel._transform import transform
from firesteel.functions import (
    add_struct_fields,
    array_quantile,
    array_summary_stats,
    assert_true_or_error,
    call_summary_stats,
    dp_summary_stats,
    expand_struct,
    genotype_states,
    gq_summary_stats,
    hard_calls,
    hardy_weinberg,
    mean_substitute,
    normalize_variant,
    sample_call_summary_stats,
    sample_dp_summary_stats,
    sample_gq_summary_stats,
    subset_struct,
)

__all__ = [
    "add_struct_fields",
    "array_quantile",
    "array_summary_stats",
    "assert_true_or_error",
    "call_summary_stats",
    "configure",
    "dp_summary_stats",
    "expand_struct",
    "genotype_states",
    "gq_summary_stats",
    "hard_calls",
    "hardy_weinberg",
    "jar_path",
    "left_overlap_join",
    "left_semi_overlap_join",
    "mean_substitute",
    "normalize_variant",
    "overlap_join",
    "register",
    "sample_call_summary_stats",
    "sample_dp_summary_stats",
    "sample_gq_summary_stats",
    "session",
    "subset_struct",
    "transform",
]
