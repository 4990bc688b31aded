"""A Parquet file's columns as text, so that it is read by the same rules as any other table."""

import io

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from engine.core.data.columns import Words
from engine.core.errors import InputError
from engine.reading.limits import check_shape

PARQUET_START = b"PAR1"


def parquet_columns(file: str, content: bytes) -> list[tuple[Words, bool]]:
    """Each column with its heading on top, and whether it holds numbers and not text."""
    import pyarrow.parquet as pq

    try:
        parquet = pq.ParquetFile(io.BytesIO(content))
        check_shape(file, parquet.metadata.num_rows, parquet.metadata.num_columns)
        table = parquet.read(use_threads=False)
        named = zip(table.column_names, table.columns, strict=True)
        return [_as_text(name, column) for name, column in named if not name.startswith("__index_level_")]
    except (pa.ArrowException, OSError, ValueError):
        raise InputError(
            f"{file} cannot be opened as a Parquet table: it is damaged, or a column holds lists. Save it again with "
            "plain columns, or as CSV."
        ) from None


def _as_text(heading: str, column: pa.ChunkedArray) -> tuple[Words, bool]:
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pa.types.is_timestamp(column.type):
        clock = pc.local_timestamp(column) if column.type.tz else column
        column = clock.cast(pa.timestamp("s"), safe=False)
    if pa.types.is_duration(column.type):
        column = pc.divide(column.cast(pa.duration("s"), safe=False).cast(pa.int64()).cast(pa.float64()), 3600)
    coded = column.combine_chunks().dictionary_encode(null_encoding="encode")
    text = pd.Series(coded.dictionary.cast(pa.string()).fill_null(""), dtype="str").str.strip()
    if pa.types.is_floating(column.type):  # Arrow writes a long number, such as an asset's, with an exponent.
        long = text.str.contains("e+", regex=False)
        text = text.mask(long, text[long].map(lambda cell: f"{float(cell):.15g}"))
    words = Words.of(pd.concat([pd.Series([heading.strip()], dtype="str"), text]))
    is_number = (
        pa.types.is_floating(column.type) or pa.types.is_integer(column.type) or pa.types.is_decimal(column.type)
    )
    return Words(words.codes[np.r_[0, coded.indices.to_numpy() + 1]], words.distinct), is_number
