"""The query behind `split_multiallelics`. SplitMultiallelics.scala builds the same one."""

from __future__ import annotations

from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F
from pyspark.sql.types import ArrayType, BooleanType, MapType, StringType, StructField

from firesteel._catalog import enable_functions, function_name, lower_names, quote, require_columns

_SPLIT_FLAG = StructField("splitFromMultiAllelic", BooleanType())
_OLD_MULTIALLELIC = StructField("INFO_OLD_MULTIALLELIC", StringType())
_ALT_INDEX, _ALT = "_firesteel_alt_index", "_firesteel_alt"
# SQL text, because a file may have hundreds of INFO columns and each Column call is a round trip.
_ORIGIN = (
    "concat_ws(':', contigName, string(`start` + 1), "
    "array_join(concat(array(referenceAllele), alternateAlleles), '/', '.'))"
)


def split_multiallelics(variants: DataFrame) -> DataFrame:
    present = lower_names(variants)
    if "contig" in present and "contigname" not in present:
        raise ValueError(
            "split_multiallelics cannot cut the bronze layout, which does not record each key's "
            "Number: read with splitMultiAllelics=true."
        )
    needed = ["contigName", "start", "referenceAllele", "alternateAlleles"]
    require_columns(variants, "split_multiallelics", needed)
    enable_functions(variants.sparkSession)

    fields = variants.schema.fields
    names = [field.name.lower() for field in fields]
    place = names.index("genotypes") if "genotypes" in names else len(names)
    columns = [_split_column(field, quote(field.name)) for field in fields]
    columns[place:place] = [
        _split_column(field, unsplit)
        for field, unsplit in [(_SPLIT_FLAG, "false"), (_OLD_MULTIALLELIC, "null")]
        if field.name.lower() not in present
    ]
    each_alt = F.posexplode_outer(
        F.expr(f"{function_name('cut_to_alt')}(struct(alternateAlleles), 0, 0)")
    ).alias(_ALT_INDEX, _ALT)
    return variants.select("*", each_alt).select(*columns)


def _split_column(field: StructField, old: str) -> Column | str:
    def if_split(value: str) -> str:
        return f"if(size(alternateAlleles) > 1, {value}, {old})"

    name = field.name.lower()
    if name == "alternatealleles":
        value = if_split(f"array({_ALT})")
    elif name == "splitfrommultiallelic":
        value = if_split("true")
    elif name == "info_old_multiallelic":
        value = if_split(f"array({_ORIGIN})" if isinstance(field.dataType, ArrayType) else _ORIGIN)
    elif isinstance(field.dataType, (ArrayType, MapType, StringType)) and (
        name.startswith("info_") or name in ("genotypes", "attributes")
    ):
        cut = function_name("cut_to_alt")
        value = f"{cut}(struct({old}), size(alternateAlleles), {_ALT_INDEX})"
    else:
        return old
    return F.expr(value).alias(field.name, metadata=field.metadata)
