import uuid
from pathlib import Path

import duckdb
import pandas as pd
import pytest

import gbkmv


def test_frames_are_matched_by_row_number_and_within_a_column() -> None:
    leads = pd.DataFrame({"name": ["acme trading", "ZENITH"], "country": ["UK", "UK"]})
    firms = pd.DataFrame({"name": ["Acme Trading", "Acme Trading Ltd", "Zénith"], "country": ["US", "UK", "UK"]})
    assert gbkmv.match(leads, firms, "name").fetchall() == [(1, 1, 1.0, 1.0), (2, 3, 1.0, 1.0)]
    assert gbkmv.match(leads, firms, within="country").select("key").fetchall() == [(2,), (3,)]
    with pytest.raises(gbkmv.Error, match="cannot tell which column"):
        gbkmv.match(leads, firms)


def test_keys_keep_their_types(tmp_path: Path) -> None:
    key = uuid.UUID(int=2**127 + 5)
    duckdb.sql(f"SELECT '{key}'::UUID AS id, ['a', 'b'] AS tags").write_parquet(str(tmp_path / "records.parquet"))
    pairs = gbkmv.match(duckdb.sql("SELECT 3::SMALLINT AS id, ['b'] AS tags"), tmp_path / "records.parquet", key="id")
    assert pairs.columns == ["query_key", "key", "score", "containment"]
    assert [str(t) for t in pairs.types[:2]] == ["SMALLINT", "UUID"]
    assert pairs.select("query_key, key, containment").fetchall() == [(3, key, 1.0)]


def test_an_index_of_text_takes_text(tmp_path: Path) -> None:
    firms = pd.DataFrame(
        {"id": [1, 2, 3], "name": ["Acme Trading Ltd", "Acme Trading", "-"], "year": [1999, 2000, 2000]}
    )
    path = tmp_path / "firms.gbkmv"
    assert gbkmv.build_index(firms, path, tokens="mixed", within="year")["tokens"] == "mixed"
    assert gbkmv.search(path, "ACME trading", score="weighted", top=1).select("key, score").fetchall() == [(2, 1.0)]
    assert gbkmv.search(path, "ACME trading", within=1999).select("key").fetchall() == [(1,)]
