"""Builds every file of a release into dist/. Run it as `make dist`.

The wheel's build compiles the extension and the command. The other files are packed from those same bytes.
"""

import gzip
import hashlib
import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VERSION = (ROOT / "internal/version/VERSION").read_text().strip()
EXTENSION = "gbkmv.duckdb_extension"

# One build serves every DuckDB from 1.5.6 on, but INSTALL looks in a folder named for its own exact version.
DUCKDB_VERSIONS = os.environ.get("DUCKDB_VERSIONS", "v1.5.6 v2.0.0 v2.0.1").split()


def build_wheel(out: Path) -> Path:
    pip = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
    subprocess.run([*pip, "wheel", "--quiet", "--no-deps", "--wheel-dir", out, ROOT / "python"], check=True)
    [wheel] = out.glob("*.whl")
    return wheel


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
        shutil.copytree(first, folder / version / first.name)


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
    subprocess.run(["git", "archive", f"--prefix={name}/", "-o", out / f"{name}.tar.gz", "HEAD"], cwd=ROOT, check=True)


def write_checksums(out: Path) -> None:
    files = sorted(path for path in out.rglob("*") if path.is_file())
    lines = [f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {path.relative_to(out).as_posix()}\n" for path in files]
    (out / "SHA256SUMS").write_text("".join(lines))


def main() -> None:
    (ROOT / "build").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=ROOT / "build") as scratch:
        out = Path(scratch, "dist")
        with zipfile.ZipFile(build_wheel(out)) as wheel:
            wanted = ("gbkmv", "gbkmv.exe", EXTENSION, "LICENSES")
            files = {Path(name).name: wheel.read(name) for name in wheel.namelist() if Path(name).name in wanted}
        write_repository(out / "repository", files[EXTENSION])
        write_archive(out, f"gbkmv_{VERSION}_{platform_of(files[EXTENSION])}", files)
        write_source(out)
        write_checksums(out)
        shutil.rmtree(ROOT / "dist", ignore_errors=True)
        out.rename(ROOT / "dist")
    print((ROOT / "dist/SHA256SUMS").read_text(), end="")


if __name__ == "__main__":
    main()
