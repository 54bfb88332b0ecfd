.PHONY: extension test lint hosts dist

extension:
	go run ./cmd/extension/pack build/gbkmv.duckdb_extension

test:
	go test ./...

lint: build/golangci-lint
	build/golangci-lint run ./...
	cd bench && ../build/golangci-lint run ./...

build/golangci-lint:
	GOBIN="$(CURDIR)/build" go install -ldflags=-s github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

# The stock releases of DuckDB that the tests load the extension into.
hosts: build/duckdb-1.5.6 build/duckdb-2.0.0

build/duckdb-%:
	python3 -m pip install --quiet --no-compile --target $@ duckdb==$* pytz

dist:
	python3 release/dist.py
