"""Compiles the Go extension and command into the wheel, and puts their source into the sdist.

A release compiles them first, with other compilers. It names their folder in GBKMV_BINARIES, and the wheel's
platform tag in GBKMV_WHEEL_PLATFORM.
"""

import os
import platform
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.metadata.plugin.interface import MetadataHookInterface

EXTENSION = "gbkmv.duckdb_extension"
GO_SOURCE = ["go.mod", "go.sum", "LICENSE", "arrowio", "cmd", "discover", "internal", "sketchcore", "udf"]


def module_root(project: str) -> Path:
    """Returns the Go module's folder: go/ in an sdist, and the parent in a checkout."""
    for folder in (Path(project, "go"), Path(project).resolve().parent):
        if (folder / "go.mod").is_file():
            return folder
    raise FileNotFoundError(f"the Go source is missing: {project} must be built inside a whole checkout of gbkmv")


def go(root: Path, *arguments: str) -> str:
    if not shutil.which("go"):
        raise FileNotFoundError(
            "building gbkmv from source needs Go and a C and C++ compiler, but go is not on the PATH"
        )
    return subprocess.run(["go", *arguments], cwd=root, check=True, stdout=subprocess.PIPE, text=True).stdout


def linked_licences(root: Path) -> str:
    """Joins the licences of everything in the binaries, since most ask to travel with each copy."""
    listing = go(root, "list", "-deps", "-f", "{{with .Module}}{{.Path}} {{.Dir}}{{end}}", "./cmd/...")
    folders = dict(line.split(" ", 1) for line in listing.splitlines() if line)
    folders["Go"] = go(root, "env", "GOROOT").strip()
    folders["dagre"] = str(root / "internal/report/page/third_party/dagre")
    return "\n".join(
        f"===== {name}: {file.name} =====\n\n{file.read_text(encoding='utf-8', errors='replace')}"
        for name, folder in sorted(folders.items())
        for file in sorted(Path(folder).iterdir())
        if file.is_file() and file.name.upper().startswith(("LICENSE", "LICENCE", "NOTICE", "COPYING"))
    )


def native_tag() -> str:
    """The platform tag of binaries that were compiled on this machine, with its own compilers."""
    if sys.platform == "darwin":
        # Python's own tag may promise both processors, and an older macOS than Go supports.
        release = os.environ.get("MACOSX_DEPLOYMENT_TARGET") or platform.mac_ver()[0]
        return f"macosx_{release.split('.')[0]}_0_{platform.machine()}"
    return sysconfig.get_platform().replace("-", "_").replace(".", "_")


class VersionHook(MetadataHookInterface):
    def update(self, metadata: dict[str, Any]) -> None:
        metadata["version"] = (module_root(self.root) / "internal/version/VERSION").read_text().strip()


class GoHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = module_root(self.root)
        self.scratch = tempfile.TemporaryDirectory()
        if self.target_name == "sdist":
            build_data["force_include"].update({str(root / name): f"go/{name}" for name in GO_SOURCE})
            return

        out = Path(self.scratch.name)
        command = "gbkmv" + sysconfig.get_config_var("EXE")
        if "GBKMV_BINARIES" in os.environ:
            shutil.copytree(os.environ["GBKMV_BINARIES"], out, dirs_exist_ok=True)
        else:
            go(root, "run", "./cmd/extension/pack", str(out / EXTENSION))
            go(root, "build", "-ldflags=-s -w", "-o", str(out / command), "./cmd/gbkmv")
        (out / "LICENSES").write_text(linked_licences(root), encoding="utf-8")

        if version == "editable":
            shutil.move(out / EXTENSION, Path(self.root, "src/gbkmv", EXTENSION))
        else:
            build_data["force_include"][str(out / EXTENSION)] = f"gbkmv/{EXTENSION}"
        build_data["shared_scripts"][str(out / command)] = command
        build_data["extra_metadata"][str(out / "LICENSES")] = "LICENSES"
        # The binaries are tied to the platform, but not to a version of Python.
        build_data["pure_python"] = False
        build_data["tag"] = "py3-none-" + (os.environ.get("GBKMV_WHEEL_PLATFORM") or native_tag())

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
