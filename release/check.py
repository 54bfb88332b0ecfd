"""Tests the Linux files in dist/ on the oldest glibc that they promise to run on (make dist-check).

    python3 release/check.py                both processors; arm64 runs under qemu-user
    python3 release/check.py linux_amd64    only those named

The extension is loaded into each stock DuckDB, in a Python for that processor, and the project's own Go tests drive it.
"""

import re
import shlex
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from toolchains import ROOT, conda_system, from_conda, from_pypi, linux_compilers, manylinux_tag, run, write_script

PROCESSORS = {"linux_amd64": "x86_64", "linux_arm64": "aarch64"}
PYTHON = "3.12"
STOCK_VERSIONS = ["1.5.6", "2.0.0"]

# The SQL tests, and those in which DuckDB throws exceptions at the extension. A stock host is named for its version.
GO_TESTS = "^TestSQL$/./^[0-9]|AtTheMemoryLimit$/^[0-9]"

TABLES = """
COPY (SELECT 1000 + 7 * i AS customer_id, 'name ' || i AS name FROM range(400) t(i)) TO '{folder}/customer.parquet';
COPY (SELECT i AS order_id, 1000 + 7 * (i * 13 % 380) AS customer_id FROM range(3000) t(i)) TO '{folder}/orders.csv';
"""
# DuckDB throws when the function writes its result, so this ends in a crash unless the exception is caught.
TOO_LARGE = "SET threads = 1; SET memory_limit = '5MB'; SELECT octet_length(gbkmv_snapshot(t)) FROM range(2000000) t(i)"


def launcher(processor: str, *libraries: Path) -> list[str]:
    """The start of a command line that runs a program with the old glibc, and not with this machine's."""
    compilers = linux_compilers(processor)
    [glibc] = compilers.glob("*/sysroot/lib64")
    [loader] = glibc.glob("ld-linux-*")
    path = ":".join(map(str, [glibc, glibc.parent / "usr/lib64", *libraries]))
    emulator = [] if processor == "x86_64" else [f"qemu-{processor}"]
    return [*emulator, str(loader), "--library-path", path]


def check_command(start: list[str], folder: Path) -> None:
    folder.mkdir()
    run(*start, "sql", "-c", TABLES.format(folder=folder))
    keys = run(*start, "fks", folder)
    if [line.split(",")[:4] for line in keys.splitlines()[1:]] != [
        ["orders", "customer_id", "customer", "customer_id"]
    ]:
        sys.exit(f"the command found the wrong keys:\n{keys}")
    failed = subprocess.run([*start, "sql", "-c", TOO_LARGE], capture_output=True, text=True)
    if failed.returncode != 1 or "Out of Memory" not in failed.stderr:
        sys.exit(f"at the memory limit the command ended with status {failed.returncode}:\n{failed.stderr}")


def check(platform: str, files: Path) -> None:
    """Runs one platform's files from an empty folder."""
    extensions = list(ROOT.glob(f"dist/repository/*/{platform}/gbkmv.duckdb_extension"))
    if not extensions:
        sys.exit(f"dist/ has nothing for {platform}: run make dist")
    shutil.copy(extensions[0], files)
    for path in ROOT.glob(f"dist/gbkmv_*_{platform}.tar.gz"):
        with tarfile.open(path) as archive:
            archive.extractall(files, filter="data")
    commands = list(files.glob("*/gbkmv"))
    for binary in [extensions[0], *commands]:
        if re.search(r"\((RPATH|RUNPATH)\)", run("readelf", "--dynamic", binary)):
            sys.exit(f"{binary.name} looks for libraries in a folder of the machine that built it")

    processor = PROCESSORS[platform]
    python = from_conda(f"python-{processor}", "--platform", conda_system(processor), f"python={PYTHON}", "libstdcxx")
    start = launcher(processor, python / "lib")
    for command in commands:
        check_command([*start, str(command)], files / "tables")

    # The Go tests use what they find in this folder; see tests/hosts_test.go.
    write_script(files / "python3", f'exec {shlex.join([*start, str(python / "bin/python3")])} "$@"')
    wheels = ["--only-binary=:all:", "--platform", manylinux_tag(processor), "--python-version", PYTHON]
    for version in STOCK_VERSIONS:
        host = from_pypi(f"duckdb-{version}-{processor}", *wheels, f"duckdb=={version}", "pytz")
        (files / f"duckdb-{version}").symlink_to(host)
    tests = ["go", "test", "./tests", "-v", "-count=1", "-timeout=1h", "-run", GO_TESTS]
    print(run(*tests, environment={"GBKMV_TEST_FILES": str(files)}), end="")


def main() -> None:
    for platform in sys.argv[1:] or PROCESSORS:
        if platform not in PROCESSORS:
            sys.exit(f"cannot run the files for {platform}, only those for {' and '.join(PROCESSORS)}")
        print(f"checking {platform}", file=sys.stderr)
        with tempfile.TemporaryDirectory() as scratch:
            check(platform, Path(scratch))


if __name__ == "__main__":
    main()
