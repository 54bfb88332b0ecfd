"""The platforms of a release, and the compilers that build for each of them on Linux x86-64.

The compilers are installed into build/release-tools on first use: GCC from conda-forge, and Zig from PyPI.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TOOLS = ROOT / "build/release-tools"

GCC = "14.3"
GLIBC = "2.28"  # what DuckDB's static libraries were built against
MACOS = "12.0"  # the oldest that Go supports
ZIG = "ziglang==0.17.0"


@dataclass(frozen=True)
class Toolchain:
    # Variables for the go command.
    environment: dict[str, str] = field(default_factory=dict)
    # Options for linking the command, or None if only the extension is built.
    command_link: str | None = None
    # The wheel's platform tag, which auditwheel must confirm. Without one, the wheel is tagged for this machine.
    manylinux: str = ""


NATIVE = Toolchain(command_link="")


def run(*command: str | Path, environment: dict[str, str] | None = None) -> str:
    """Runs a command in the repository's folder, with more variables, and returns what it prints."""
    if not shutil.which(command[0]):
        sys.exit(f"this needs {command[0]}, which is not on the PATH")
    done = subprocess.run(command, cwd=ROOT, env=os.environ | (environment or {}), stdout=subprocess.PIPE, text=True)
    if done.returncode != 0:
        sys.exit(f"{done.stdout}failed: {shlex.join(map(str, command))}")
    return done.stdout


def installed(name: str, *command: str) -> Path:
    """Returns a tool's folder. Unless the same command filled it before, runs the command with the folder appended."""
    folder = TOOLS / name
    receipt = folder / "installed-by"
    if not receipt.is_file() or receipt.read_text() != shlex.join(command):
        shutil.rmtree(folder, ignore_errors=True)
        run(*command, folder)
        receipt.write_text(shlex.join(command))
    return folder


def from_conda(name: str, *arguments: str) -> Path:
    channel = ["--override-channels", "--channel", "conda-forge"]
    return installed(name, "micromamba", "create", "--quiet", "--yes", *channel, *arguments, "--prefix")


def from_pypi(name: str, *arguments: str) -> Path:
    pip = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
    return installed(name, *pip, "install", "--quiet", "--no-compile", *arguments, "--target")


def write_script(path: Path, text: str) -> Path:
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


def manylinux_tag(processor: str) -> str:
    return f"manylinux_{GLIBC.replace('.', '_')}_{processor}"


def conda_system(processor: str) -> str:
    return "linux-64" if processor == "x86_64" else f"linux-{processor}"


def linux_compilers(processor: str) -> Path:
    """Returns the folder of GCC for x86_64 or aarch64, which has that system's glibc in */sysroot."""
    system = conda_system(processor)
    folder = from_conda(f"gcc-{processor}", f"gxx_impl_{system}={GCC}", f"sysroot_{system}={GLIBC}")
    # As installed, GCC makes every binary look for its libraries in this folder.
    [specs] = folder.glob("lib/gcc/*/*/specs")
    specs.write_text(re.sub(r"%\{!static:-rpath [^}]*\}", "", specs.read_text()))
    return folder


def linux(processor: str) -> Toolchain:
    """The extension uses the system's libstdc++, as its host does, and so can catch the host's exceptions.

    The command carries its own, because DuckDB's libraries call functions that manylinux's does not have. It shares
    the system's unwinder, libgcc_s, with the extensions that DuckDB loads into it.
    """
    folder = linux_compilers(processor)
    prefix = folder / f"bin/{processor}-conda-linux-gnu"
    # DuckDB's Go bindings ask for -lstdc++ by name, which -static-libstdc++ does not affect. So the linker is first
    # shown a folder that has the static library alone.
    static = folder / "static"
    static.mkdir(exist_ok=True)
    [library] = folder.glob("lib/gcc/*/*/libstdc++.a")
    shutil.copy(library, static)
    # Exporting nothing of the libraries lets the linker drop the parts that nothing calls.
    command_link = f"-L{static} -Wl,--exclude-libs,ALL -Wl,--gc-sections"
    return Toolchain({"CC": f"{prefix}-gcc", "CXX": f"{prefix}-g++"}, command_link, manylinux_tag(processor))


def windows() -> Toolchain:
    prefix = from_conda("gcc-windows", f"gxx_impl_win-64={GCC}") / "bin/x86_64-w64-mingw32"
    # Windows has no libstdc++, so it is linked in.
    return Toolchain({"CC": f"{prefix}-gcc", "CXX": f"{prefix}-g++", "CGO_LDFLAGS": "-static"})


# Stands in for Apple's compiler. Zig writes a file when Go asks for its version (-###). It would also record a
# framework as often as it is named, and macOS may refuse such a file, so they are named once, among the libraries.
ZIG_SCRIPT = """case " $* " in
*" -### "*) cd {folder} && exec {zig} {language} {target} "$@" ;;
*" -"[cE]" "*) exec {zig} {language} {target} "$@" ;;
esac
for argument; do
    shift
    [ "$argument" = -framework ] || [ "$previous" = -framework ] || set -- "$@" "$argument"
    previous=$argument
done
exec {zig} cc {target} -L{folder} -lsystemcxx -lCoreFoundation -lSecurity "$@"
"""


def macos(processor: str) -> Toolchain:
    """Zig has the C library of macOS. Its own libc++ is used for headers alone: a second C++ runtime would not
    recognise the types of the host's exceptions, so the extension links to the system's.
    """
    zig = from_pypi("zig", ZIG) / "ziglang/zig"
    folder = TOOLS / f"macos-{processor}"
    folder.mkdir(exist_ok=True)
    write_macos_stubs(folder)
    target = f"-target {processor}-macos.{MACOS}"
    paths = {"zig": shlex.quote(str(zig)), "folder": shlex.quote(str(folder))}
    for language in ("cc", "c++"):
        write_script(folder / language, ZIG_SCRIPT.format(language=language, target=target, **paths))
    return Toolchain({"CC": str(folder / "cc"), "CXX": str(folder / "c++")})


def write_macos_stubs(folder: Path) -> None:
    """Tells the linker which of the system's libraries has each symbol, as Apple's SDK would."""
    # What a try block needs. A symbol that is missing here fails the link.
    cxx = "__cxa_begin_catch __cxa_end_catch __cxa_rethrow __gxx_personality_v0 _ZSt9terminatev _ZTISt9exception"
    symbols = defaultdict(list, {"/usr/lib/libc++.1.dylib": cxx.split()})
    # Go's standard library declares where its own symbols come from.
    standard = Path(run("go", "env", "GOROOT").strip(), "src")
    for source in [standard / "internal/syscall/unix/net_darwin.go", *standard.glob("crypto/x509/internal/macos/*.go")]:
        for symbol, library in re.findall(r'^//go:cgo_import_dynamic \S+ (\S+) "(.*)"', source.read_text(), re.M):
            symbols[library].append(symbol)
    symbols.pop("/usr/lib/libSystem.B.dylib", None)

    for library, names in symbols.items():
        # Asked for a library called c++, Zig would link its own.
        stem = Path(library).name.split(".")[0].removeprefix("lib").replace("c++", "systemcxx")
        targets = "targets: [arm64-macos, x86_64-macos]"
        exports = ", ".join(f"_{name}" for name in names)
        (folder / f"lib{stem}.tbd").write_text(
            f"--- !tapi-tbd\ntbd-version: 4\n{targets}\ninstall-name: '{library}'\n"
            f"exports:\n  - {targets}\n    symbols: [{exports}]\n...\n"
        )


# By DuckDB's name for the platform.
PLATFORMS: dict[str, Callable[[], Toolchain]] = {
    "linux_amd64": lambda: linux("x86_64"),
    "linux_arm64": lambda: replace(linux("aarch64"), command_link=None),
    "osx_arm64": lambda: macos("aarch64"),
    "windows_amd64_mingw": windows,
}
