# The entry for DuckDB's community repository, where it would be extensions/gbkmv/description.yml.
# Before submitting it, fill in the maintainers' GitHub names and the commit to build.
extension:
  name: gbkmv
  description: Finds foreign keys and inclusion dependencies from the values in tables, and searches sets by containment
  version: "0.1.0"
  language: Go
  # The repository knows only cmake and cargo, and runs the same make targets for both.
  build: cmake
  license: MIT
  requires_toolchains: "go;python3"
  # A Go library cannot be loaded by WebAssembly or musl. Nothing has been run on Windows, and the repository builds
  # for Intel's macOS on Apple silicon, where it runs no test.
  excluded_platforms: "wasm_mvp;wasm_eh;wasm_threads;linux_amd64_musl;linux_arm64_musl;osx_amd64;windows_amd64;windows_arm64;windows_amd64_mingw;windows_amd64_rtools"
  maintainers:
    - GITHUB_NAME

repo:
  github: gbkmv/gbkmv
  ref: COMMIT

docs:
  hello_world: |
    CREATE TABLE customers AS SELECT 1000 + 7 * i AS id, 'name ' || i AS name FROM range(400) t(i);
    CREATE TABLE orders AS SELECT i AS id, 1000 + 7 * (i % 380) AS customer_id FROM range(3000) t(i);
    SELECT from_table, from_columns, to_table, to_columns FROM query(gbkmv_foreign_keys_sql(['customers', 'orders']));
  extended_description: |
    gbkmv reads tables that declare no keys, such as a folder of exports, and says which columns refer to which, with
    the evidence for each. It also has sketches that estimate how much of one set lies in another, and an index that
    searches many sets by containment. `FROM gbkmv_help()` lists every function with an example.
