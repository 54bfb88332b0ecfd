.PHONY: extension test hosts dist

extension:
	go run ./cmd/extension/pack build/gbkmv.duckdb_extension

test:
	go test ./...

# The stock releases of DuckDB that the tests load the extension into.
hosts: build/duckdb-1.5.6 build/duckdb-2.0.0

build/duckdb-%:
	python3 -m pip install --quiet --target $@ duckdb==$* pytz

dist:
	python3 release/dist.py
