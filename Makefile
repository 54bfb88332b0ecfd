.PHONY: extension test lint hosts s3 package dist dist-check

extension:
	go run ./cmd/extension/pack build/gbkmv.duckdb_extension

test:
	go test ./...

# The linter caches findings with their files' paths, and another checkout's would be reported here.
lint: export GOLANGCI_LINT_CACHE = $(CURDIR)/build/lint-cache
lint: build/golangci-lint
	build/golangci-lint run ./...
	cd bench && ../build/golangci-lint run ./...

CONDA = micromamba create --quiet --yes --override-channels --channel conda-forge --prefix
LINTER = 2.12.2

# Compiling it takes minutes, so conda-forge's build is preferred.
build/golangci-lint:
ifneq ($(shell command -v micromamba),)
	$(CONDA) "$(CURDIR)/build/linter" golangci-lint=$(LINTER)
	cp build/linter/bin/golangci-lint $@
else
	GOBIN="$(CURDIR)/build" go install -ldflags=-s github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$(LINTER)
endif

# The stock releases of DuckDB that the tests load the extension into.
HOSTS = build
hosts: $(HOSTS)/duckdb-1.5.6 $(HOSTS)/duckdb-2.0.0

$(HOSTS)/duckdb-%:
	python3 -m pip install --quiet --no-compile --target $@ duckdb==$* pytz

# An S3 server, and the last DuckDB whose extensions are on PyPI. Those are repackaged copies, so they are for tests only.
s3: build/s3/rclone build/s3/duckdb build/s3/headers

build/s3/rclone:
	$(CONDA) "$(CURDIR)/$@" 'rclone=1.73'

build/s3/duckdb:
	python3 -m pip install --quiet --no-compile --target $@ duckdb==1.5.5 pytz $(patsubst %,duckdb-extension-%==1.5.5,httpfs delta iceberg avro)

# That release's headers, for release/slots.cpp.
build/s3/headers:
	python3 -m pip download --quiet --no-deps --no-binary duckdb --dest $@.part duckdb==1.5.5
	tar -xzf $@.part/*.tar.gz -C $@.part --strip-components 5 $(addprefix duckdb-1.5.5/external/duckdb/src/include/,duckdb.h duckdb_extension.h)
	rm $@.part/*.tar.gz
	mv $@.part $@

# A wheel and an archive for this machine alone, in dist/.
package:
	python3 release/dist.py --native

# The release, for every platform or for those in PLATFORMS. See release/README.md.
dist:
	python3 release/dist.py $(PLATFORMS)

dist-check:
	python3 release/check.py $(PLATFORMS)

include release/community/targets.mk
