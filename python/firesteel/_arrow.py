"""Files as Arrow batches, with no Spark and no Java."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Union

if TYPE_CHECKING:
    import pyarrow

_Path = Union[str, "os.PathLike[str]"]

# A task that is not yet the first in line is held in memory, so tasks are small.
_SIZES = {"maxPartitionBytes": "16m", "maxPartitionText": "16m", "openCostInBytes": "1m"}


def read_arrow(
    path: _Path | Sequence[_Path],
    format: str | None = None,
    columns: str | Sequence[str] | None = None,
    region: str | None = None,
    **options: object,
) -> pyarrow.RecordBatchReader:
    """The rows that Spark would read, in file order, parsed on all cores as they are asked for.

    `path` is a file, a folder, a glob, or a list of those. Without a `format`, the name or the
    first bytes tell it. `columns` may reach into a struct, as in `genotypes.calls`. `region` is
    `chr1` or `chr1:100-200`, counted from 1 with both ends included. `options` are the reader's.
    """
    try:
        import pyarrow
    except ModuleNotFoundError:
        message = "read_arrow needs pyarrow: run `pip install pyarrow`."
        raise ModuleNotFoundError(message, name="pyarrow") from None
    from firesteel._batch_reader import BatchReader
    from firesteel._reading import threads
    from firesteel._reading.files import folder_keys
    from firesteel._reading.options import Options
    from firesteel._reading.scan import Scan
    from firesteel._reading.table import Settings, Table

    paths = [path] if isinstance(path, (str, os.PathLike)) else path
    if not (columns is None or isinstance(columns, str)):
        columns = list(columns)
    named = {
        "paths": json.dumps([os.fspath(one) for one in paths]),
        "columns": columns,
        "region": region,
    }
    table = Table(format, Options({**options, **named}), Settings())
    listing = table.listing_with_files()
    fields = table.fields(listing)
    scan = Scan(table, fields, table.selected(fields), folder_keys(listing.files))
    tasks = scan.tasks(listing, _SIZES)
    jobs = (partial(scan.batches, splits) for splits in tasks)
    # One more than the cores, since the first in line may end well before the others.
    size_of = pyarrow.RecordBatch.get_total_buffer_size
    batches = threads.in_order(jobs, threads.cores() + 1, size_of)
    return BatchReader(scan.arrow_schema(), batches)
