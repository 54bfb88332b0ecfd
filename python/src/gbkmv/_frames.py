"""Recasts the columns of a data frame that DuckDB would refuse or round. Values that differ stay different.

None of these libraries need be installed: whoever has made a frame has already imported its library.
"""

# ruff: noqa: ANN401

import sys
from typing import Any


def readable(name: str, frame: object) -> object:
    """Returns a frame for DuckDB to read. The caller's own is never changed."""
    pandas, polars, pyarrow = (sys.modules.get(library) for library in ("pandas", "polars", "pyarrow"))
    if pandas and isinstance(frame, pandas.Series):
        return _pandas(pandas, frame.to_frame(name if frame.name is None else frame.name))
    if pandas and isinstance(frame, pandas.DataFrame):
        return _pandas(pandas, frame)
    if polars and isinstance(frame, polars.Series):
        return _polars(polars, frame.to_frame(frame.name or name))
    if polars and isinstance(frame, polars.DataFrame | polars.LazyFrame):
        return _polars(polars, frame)
    if pyarrow and isinstance(frame, pyarrow.Table | pyarrow.RecordBatch | pyarrow.RecordBatchReader):
        return _arrow(pyarrow, frame)
    return frame


def _pandas(pandas: Any, frame: Any) -> Any:
    # DuckDB does not see an index, and a named index is usually the very key that is sought.
    levels = [level for level in frame.index.names if level is not None and level not in frame.columns]
    frame = frame.reset_index(level=levels) if levels else frame.reset_index(drop=True)
    plain = pandas.DataFrame({i: _series(pandas, column) for i, (_, column) in enumerate(frame.items())}, copy=False)
    parts = (label if isinstance(label, tuple) else (label,) for label in frame.columns)
    plain.columns = [".".join(str(part) for part in label if part != "") for label in parts]
    return plain


def _series(pandas: Any, column: Any) -> Any:
    kind = column.dtype
    if isinstance(kind, pandas.SparseDtype):
        return _series(pandas, column.sparse.to_dense())
    if isinstance(kind, pandas.CategoricalDtype) and kind.categories.inferred_type != "string":
        return _series(pandas, column.astype(object))
    if isinstance(kind, pandas.DatetimeTZDtype) and kind.unit == "ns":
        return _series(pandas, column.dt.tz_convert(None))
    if kind == "float16":
        return column.astype("float32")
    content = pandas.api.types.infer_dtype(column)
    # DuckDB takes Python's integers beyond 64 bits for DOUBLE.
    is_wide = kind == "object" and content == "integer" and any(abs(int(n)) >> 63 for n in column.dropna())
    if is_wide or content in ("complex", "period", "interval"):
        return pandas.Series([None if pandas.isna(value) else str(value) for value in column], dtype=object)
    # DuckDB cannot read an array backwards, as frame[::-1] leaves it.
    is_forwards = not pandas.api.types.is_extension_array_dtype(kind) and column.to_numpy().strides[0] >= 0
    return column if is_forwards else column.copy()


def _polars(polars: Any, frame: Any) -> Any:
    def recast(position: int, kind: Any) -> Any:
        column = polars.nth(position)
        if str(kind) in ("Int128", "UInt128"):
            return column.cast(polars.String)
        if str(kind) == "Float16":
            return column.cast(polars.Float32)
        if kind == polars.Datetime and kind.time_unit == "ns" and kind.time_zone:
            return column.dt.convert_time_zone("UTC").dt.replace_time_zone(None)
        return column

    return frame.select(recast(*column) for column in enumerate(frame.collect_schema().dtypes()))


def _arrow(pyarrow: Any, frame: Any) -> Any:
    def recast(kind: Any) -> Any:
        if pyarrow.types.is_float16(kind):
            return pyarrow.float32()
        if pyarrow.types.is_decimal256(kind):
            return pyarrow.decimal128(kind.precision, kind.scale) if kind.precision <= 38 else pyarrow.string()
        if pyarrow.types.is_timestamp(kind) and kind.unit == "ns":
            return pyarrow.timestamp("ns")
        return kind

    schema = pyarrow.schema([field.with_type(recast(field.type)) for field in frame.schema])
    return frame if schema == frame.schema else frame.cast(schema)
