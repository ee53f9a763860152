"""The query behind `normalize_variants`. NormalizeVariants.scala builds the same one."""

from __future__ import annotations

from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F
from pyspark.sql.types import NumericType, StructField

from firesteel._catalog import enable_functions, function_name, quote, require_columns

_INPUTS = ("contigName", "start", "end", "referenceAllele", "alternateAlleles")
_RESULT = "_firesteel_normalized"
_STATUS = "normalizationStatus"


def normalize_variants(variants: DataFrame, reference_path: str, replace: bool) -> DataFrame:
    require_columns(variants, "normalize_variants", _INPUTS)
    enable_functions(variants.sparkSession)
    call = F.call_function(function_name(reference_path, "normalize_variant"), *_INPUTS)
    if not replace:
        return variants.withColumn("normalizationResult", call)
    kept = [field for field in variants.schema if field.name.lower() != _STATUS.lower()]
    status = F.col(_RESULT)[_STATUS].alias(_STATUS)
    return variants.withColumn(_RESULT, call).select(*map(_replaced, kept), status)


def _replaced(field: StructField) -> Column | str:
    name, old = field.name.lower(), quote(field.name)
    if name in ("start", "end", "referenceallele", "alternatealleles"):
        value = F.col(_RESULT)[field.name]
    elif name == "info_end" and isinstance(field.dataType, NumericType):
        value = F.when(F.col(old).isNotNull(), F.col(_RESULT)["end"].cast(field.dataType))
    else:
        return old
    changed = F.col(_RESULT)[_STATUS]["changed"]
    return F.when(changed, value).otherwise(F.col(old)).alias(field.name, metadata=field.metadata)
