"""Builds the files of a release into dist/.

    python3 release/dist.py                 every platform, on Linux x86-64 (make dist)
    python3 release/dist.py linux_arm64     only those named
    python3 release/dist.py --native        this machine's, with its own compilers (make package)

The wheel, the archive and the repository of a platform hold the same bytes.
"""

import argparse
import gzip
import hashlib
import io
import json
import os
import shutil
import sys
import tarfile
import tempfile
import time
import zipfile
from pathlib import Path

from toolchains import NATIVE, PLATFORMS, ROOT, Toolchain, from_pypi, run

VERSION = (ROOT / "internal/version/VERSION").read_text().strip()
EXTENSION = "gbkmv.duckdb_extension"

# One build serves every DuckDB from 1.5.2 on, but INSTALL looks in a folder named for its own exact version.
DUCKDB_VERSIONS = os.environ.get("DUCKDB_VERSIONS", "v1.5.2 v1.5.3 v1.5.4 v1.5.5 v1.5.6 v2.0.0 v2.0.1").split()


def build(out: Path, binaries: Path, platform: str | None) -> None:
    """Adds the files of one platform, or of this machine, to out."""
    toolchain = PLATFORMS[platform]() if platform else NATIVE
    environment = dict(toolchain.environment)
    if platform:
        # A native build keeps Go's usual flags, and so shares its compiled packages with the tests.
        environment["GOFLAGS"] = run("go", "env", "GOFLAGS").strip() + " -trimpath"
    choice = ["-platform", platform] if platform else []
    run("go", "run", "./cmd/extension/pack", *choice, binaries / EXTENSION, environment=environment)
    extension = (binaries / EXTENSION).read_bytes()
    write_repository(out / "repository", extension)
    if toolchain.command_link is None:
        return

    environment |= {"CGO_ENABLED": "1", "GOARCH": platform_of(extension).split("_")[1]}
    link = f"-ldflags=-s -w -extldflags '{toolchain.command_link}'"
    run("go", "build", link, "-o", binaries, "./cmd/gbkmv", environment=environment)
    wheel = build_wheel(binaries, toolchain, environment)
    with zipfile.ZipFile(wheel) as packed:
        wanted = ("gbkmv", "gbkmv.exe", EXTENSION, "LICENSES")
        files = {Path(name).name: packed.read(name) for name in packed.namelist() if Path(name).name in wanted}
    write_archive(out, f"gbkmv_{VERSION}_{platform_of(extension)}", files)
    shutil.move(wheel, out)


def build_wheel(binaries: Path, toolchain: Toolchain, environment: dict[str, str]) -> Path:
    """Packs the binaries with the Python package; see python/hatch_build.py."""
    environment = environment | {"GBKMV_BINARIES": str(binaries), "GBKMV_WHEEL_PLATFORM": toolchain.manylinux}
    pip = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
    run(*pip, "wheel", "--quiet", "--no-deps", "--wheel-dir", binaries, ROOT / "python", environment=environment)
    [wheel] = binaries.glob("*.whl")
    if toolchain.manylinux:
        audit(wheel, toolchain.manylinux)
    return wheel


def audit(wheel: Path, tag: str) -> None:
    """Ends the release if the wheel needs a library, or a version of one, that its tag does not promise."""
    tool = {"PYTHONPATH": str(from_pypi("auditwheel", "auditwheel==6.8.2"))}
    report = run(sys.executable, "-m", "auditwheel", "show", "--json", wheel, environment=tool)
    found = json.loads(report)["overall_tag"]
    if not found.startswith("manylinux_2_") or int(found.split("_")[2]) > int(tag.split("_")[2]):
        sys.exit(f"{report}auditwheel does not confirm that {wheel.name} is {tag}")


def platform_of(extension: bytes) -> str:
    """Reads DuckDB's name for the platform: the last but one of the 32-byte fields before the 256-byte signature."""
    return extension[-320:-288].rstrip(b"\0").decode()


def write_repository(folder: Path, extension: bytes) -> None:
    """INSTALL reads the plain file from a folder, and the compressed one from a web server."""
    first = folder / DUCKDB_VERSIONS[0] / platform_of(extension)
    first.mkdir(parents=True)
    (first / EXTENSION).write_bytes(extension)
    (first / f"{EXTENSION}.gz").write_bytes(gzip.compress(extension, 6, mtime=0))
    for version in DUCKDB_VERSIONS[1:]:
        shutil.copytree(first, folder / version / first.name, copy_function=os.link)


def write_archive(out: Path, name: str, files: dict[str, bytes]) -> None:
    with tarfile.open(out / f"{name}.tar.gz", "w:gz", compresslevel=6) as archive:
        for path, content in files.items():
            entry = tarfile.TarInfo(f"{name}/{path}")
            entry.size, entry.mtime = len(content), int(time.time())
            entry.mode = 0o755 if Path(path).stem == "gbkmv" else 0o644
            archive.addfile(entry, io.BytesIO(content))


def write_source(out: Path) -> None:
    """The source serves `go install`, and a module that imports the packages."""
    if not (ROOT / ".git").exists():
        return  # this is the source archive itself
    name = f"gbkmv-{VERSION}-source"
    run("git", "archive", f"--prefix={name}/", "-o", out / f"{name}.tar.gz", "HEAD")


def write_checksums(out: Path) -> None:
    files = sorted(path for path in out.rglob("*") if path.is_file())
    lines = [f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {path.relative_to(out).as_posix()}\n" for path in files]
    (out / "SHA256SUMS").write_text("".join(lines))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("platforms", nargs="*", metavar="PLATFORM", help=", ".join(PLATFORMS))
    parser.add_argument("--native", action="store_true")
    options = parser.parse_args()
    if options.native and options.platforms:
        parser.error("--native takes no platform")
    for platform in set(options.platforms) - set(PLATFORMS):
        parser.error(f"cannot build for {platform}: the platforms are {', '.join(PLATFORMS)}")

    (ROOT / "build").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=ROOT / "build") as scratch:
        out = Path(scratch, "dist")
        for platform in [None] if options.native else dict.fromkeys(options.platforms or PLATFORMS):
            print(f"building for {platform or 'this machine'}", file=sys.stderr)
            build(out, Path(scratch, platform or "native"), platform)
        write_source(out)
        write_checksums(out)
        shutil.rmtree(ROOT / "dist", ignore_errors=True)
        shutil.move(out, ROOT / "dist")
    print((ROOT / "dist/SHA256SUMS").read_text(), end="")


if __name__ == "__main__":
    main()
