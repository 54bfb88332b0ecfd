"""Turns a DataFrame of any schema into scans of plain columns, named as the command line names them."""

from collections.abc import Iterator
from dataclasses import dataclass

import pyarrow as pa
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F
from pyspark.sql import types as T

# The types that do not reach DuckDB through Arrow as plain values.
AS_TEXT = (T.NullType, T.VariantType, T.UserDefinedType, T.YearMonthIntervalType, T.CalendarIntervalType)


@dataclass(frozen=True)
class Scan:
    """Columns that one pass can read. The frame calls each c<number>, so that no user's name enters any SQL."""

    frame: DataFrame
    names: dict[int, str]


def spark_frame(frame: object) -> DataFrame:
    if not isinstance(frame, DataFrame):
        raise TypeError(f"expected a Spark DataFrame, not {type(frame).__module__}.{type(frame).__name__}")
    return frame


def keyed_elements(frame: DataFrame, key: str, elements: str) -> DataFrame:
    """Selects two columns as "key" and "elements". Unlike functions.col, this takes a dot for part of a name."""
    return (
        spark_frame(frame)
        .select(["`" + name.replace("`", "``") + "`" for name in (key, elements)])
        .toDF("key", "elements")
    )


def for_arrow(frame: DataFrame) -> tuple[DataFrame, pa.Schema]:
    """Calls each column c<number>, and gives it a type that Arrow has. The schema has the user's names."""
    fields = spark_frame(frame).schema.fields
    if not fields:
        raise ValueError("the DataFrame has no columns")
    kinds = [_plain(field.dataType) for field in fields]
    names = [f"c{i}" for i in range(len(fields))]
    casts = [
        F.col(name) if kind == field.dataType else F.col(name).cast(kind).alias(name)
        for name, kind, field in zip(names, kinds, fields, strict=True)
    ]
    plain = frame.toDF(*names).select(casts)
    return plain, plain.limit(0).toArrow().rename_columns(frame.columns).schema


def _plain(kind: T.DataType) -> T.DataType:
    if isinstance(kind, T.ArrayType):
        return T.ArrayType(_plain(kind.elementType), kind.containsNull)
    if isinstance(kind, T.MapType):
        return T.MapType(_plain(kind.keyType), _plain(kind.valueType), kind.valueContainsNull)
    if isinstance(kind, T.StructType):
        struct = T.StructType()
        for field in kind.fields:
            name = field.name
            while name in struct.names:
                name += "_1"
            struct.add(name, _plain(field.dataType), field.nullable)
        return struct
    return T.StringType() if isinstance(kind, AS_TEXT) else kind


def scans(frame: DataFrame) -> list[Scan]:
    """Numbers the columns. A struct gives its fields; an array or a map gives a scan of its items."""
    numbered = spark_frame(frame).toDF(*(f"c{i}" for i in range(len(frame.columns))))
    fields = [(field.name, F.col(f"c{i}"), field.dataType) for i, field in enumerate(frame.schema.fields)]
    found: list[Scan] = []
    number = 0

    def visit(rows: DataFrame, values: list[tuple[str, Column, T.DataType]]) -> None:
        nonlocal number
        names, selected = {}, []
        for name, value, kind in _fields(values):
            if isinstance(kind, T.MapType):
                value = F.map_entries(value)
                kind = T.ArrayType(T.StructType().add("key", kind.keyType).add("value", kind.valueType))
            if isinstance(kind, T.ArrayType):
                visit(rows.select(F.explode(value).alias("item")), [(name, F.col("item"), kind.elementType)])
                continue
            if isinstance(kind, AS_TEXT):
                value = value.cast("string")
            names[number] = name
            selected.append(value.alias(f"c{number}"))
            number += 1
        if names:
            found.append(Scan(rows.select(selected), names))

    visit(numbered, fields)
    if not found:
        raise ValueError("the DataFrame has no columns")
    return found


def _fields(values: list[tuple[str, Column, T.DataType]]) -> Iterator[tuple[str, Column, T.DataType]]:
    for name, value, kind in values:
        if isinstance(kind, T.StructType):
            # A cast renames the fields by position, which also copes with two of one name.
            plain = T.StructType([T.StructField(f"f{i}", field.dataType) for i, field in enumerate(kind.fields)])
            members = enumerate(kind.fields)
            yield from _fields([(f"{name}.{f.name}", value.cast(plain)[f"f{i}"], f.dataType) for i, f in members])
        else:
            yield name, value, kind
