"""Tables of unusual types keep their values apart on the way to the command."""

import duckdb
import pytest
from conftest import ends, need_module

import gbkmv


def counts(table):
    """Each column's numbers of distinct values and NULLs."""
    rows = gbkmv.profile({"t": table}).select("column_name, distinct_count, null_count").fetchall()
    return {name: (distinct, nulls) for name, distinct, nulls in rows}


def test_duckdb_types_that_parquet_would_round():
    columns = {
        "huge": "2::HUGEINT * 10000000000000000000000000 + i",
        "unsigned": "340282366920938463463374607431768211000::UHUGEINT + i::UHUGEINT",
        "big": "('1' || repeat('0', 50) || i)::BIGNUM",
        "interval": "to_microseconds(i - 2)",
        "zoned": "('12:00:00+0' || i)::TIMETZ",
        "nanoseconds": "('2020-01-01 00:00:00.00000000' || i)::TIMESTAMP_NS",
        "bits": "repeat('0', i + 1)::BIT",
        "either": "union_value(n := i)::UNION(n BIGINT, s VARCHAR)",
        "pair": "[to_microseconds(i), to_microseconds(i)]::INTERVAL[2]",
    }
    relation = duckdb.sql(f"SELECT {', '.join(f'{sql} AS {name}' for name, sql in columns.items())} FROM range(5) t(i)")
    assert counts(relation) == dict.fromkeys(columns, (5, 0))


def test_wide_integers_stay_equal_inside_nested_types():
    con = duckdb.connect()
    con.execute(
        """CREATE TABLE a AS SELECT 2::HUGEINT * 10000000000000000000000000 + i AS v FROM range(5) t(i);
           CREATE TABLE b AS SELECT {'in': [v + 5]} AS s FROM a UNION ALL SELECT {'in': [v]} FROM a"""
    )
    assert ends(gbkmv.inclusions(con).fetchall()) == {("a", "v", "b", "s.in")}


@pytest.fixture
def pd():
    need_module("pandas")
    import pandas

    return pandas


def test_pandas_types(pd):
    columns = {
        "category": pd.Categorical(["a", "b", None]),
        "numbered": pd.Categorical([1, 2, None]),
        "nullable": pd.array([2**62, 2**62 + 1, None], "Int64"),
        "float": [1.0, 2.0, float("nan")],
        "half": pd.array([1.0, 2.0, float("nan")], "float16"),
        "complex": [1j, 2j, None],
        "mixed": [1, "a", None],
        "wide": [2**70, 2**70 + 1, None],
        "wider": [2**200, 2**200 + 1, None],
        "delta": pd.to_timedelta([1, 2, None], unit="us"),
        "zoned": pd.to_datetime(["2020-01-01", "2020-01-02", None], utc=True),
        "finely_zoned": pd.to_datetime([1, 2, None], unit="ns", utc=True),
        "period": pd.PeriodIndex(["2020-01", "2020-02", None], freq="M"),
        "span": pd.arrays.IntervalArray.from_tuples([(0, 1), (1, 2), None]),
        "bin": pd.cut([1, 9, float("nan")], [0, 5, 10]),
        "sparse": pd.arrays.SparseArray([1.0, 2.0, float("nan")]),
        "arrow": pd.array(["a", "b", None], "string[pyarrow]"),
        "bytes": [b"\xff", b"\xfe", None],
    }
    frame = pd.DataFrame(columns)
    assert counts(frame) == counts(frame[::-1]) == dict.fromkeys(columns, (2, 1))


def test_a_rare_fraction_among_python_integers_is_not_rounded(pd):
    assert counts(pd.Series([1] * 7777 + [1.25] + [1] * 7777, dtype=object, name="x")) == {"x": (2, 0)}


def test_pandas_labels(pd):
    frame = pd.DataFrame([[1, 1, 1], [2, 1, 1]], columns=[0, "a", "a"], index=pd.Index([5, 6], name="id"))
    assert list(counts(frame)) == ["id", "0", "a", "a_1"]
    assert list(frame.columns) == [0, "a", "a"]
    assert list(counts(pd.DataFrame({"a": [1], "b": [2]}).groupby("a").agg(["min", "max"]))) == ["a", "b.min", "b.max"]
    assert counts(pd.DataFrame({"a": []})) == {"a": (0, 0)}
    with pytest.raises(TypeError, match="data frames need names"):
        gbkmv.profile(frame)


def test_polars_types():
    need_module("polars")
    import polars as pl

    columns = [
        pl.Series("category", ["a", "b", None], pl.Categorical),
        pl.Series("enum", ["a", "b", None], pl.Enum(["a", "b"])),
        pl.Series("unsigned", [2**64 - 1, 2**64 - 2, None], pl.UInt64),
        pl.Series("wide", [2**100, 2**100 + 1, None], pl.Int128),
        pl.Series("delta", [1, 2, None], pl.Duration("us")),
        pl.Series("zoned", [1, 2, None], pl.Datetime("ns", "UTC")),
        pl.Series("time", [1, 2, None], pl.Time),
    ]
    want = {**{column.name: (2, 1) for column in columns}, "nothing": (0, 3)}
    assert counts(pl.DataFrame([*columns, pl.Series("nothing", [None] * 3)])) == want
    assert counts(columns[0]) == {"category": (2, 1)}


def test_arrow_types():
    need_module("pyarrow")
    import pyarrow as pa

    columns = {
        "dictionary": pa.array(["a", "b", None]).dictionary_encode(),
        "half": pa.array([1.0, 2.0, None], pa.float16()),
        "wide": pa.array([10**50, 10**50 + 1, None], pa.decimal256(60)),
        "delta": pa.array([1, 2, None], pa.duration("us")),
        "zoned": pa.array([1, 2, None], pa.timestamp("ns", "UTC")),
        "view": pa.array(["a", "b", None], pa.string_view()),
    }
    assert counts(pa.record_batch(columns)) == dict.fromkeys(columns, (2, 1))
