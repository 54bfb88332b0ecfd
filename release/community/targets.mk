# The targets that DuckDB's community repository calls to build and test an extension. It names the platform in
# DUCKDB_PLATFORM, and collects the file from COMMUNITY_FOLDER.
.PHONY: configure_ci release test_release set_duckdb_version set_duckdb_tag set_duckdb_repository

COMMUNITY_FOLDER = build/release/extension/gbkmv

# The extension uses DuckDB's stable C API, so it needs no source of DuckDB.
configure_ci set_duckdb_version set_duckdb_tag set_duckdb_repository: ;

release:
	release/community/go run ./cmd/extension/pack $(DUCKDB_PLATFORM:%=-platform %) $(COMMUNITY_FOLDER)/gbkmv.duckdb_extension

# On Linux this is called twice, inside the container that built the file and then outside it. Once is enough. The second
# call is made by another user, who may not write to build/, so the stock hosts go in a folder of their own.
test_release:
ifneq ($(LINUX_CI_IN_DOCKER),1)
	files=$$(mktemp -d) && trap 'rm -rf "$$files"' EXIT && \
	cp $(COMMUNITY_FOLDER)/gbkmv.duckdb_extension "$$files" && $(MAKE) hosts HOSTS="$$files" && \
	GBKMV_TEST_FILES="$$files" release/community/go test ./tests -count=1 -run '^TestSQL$$'
endif
