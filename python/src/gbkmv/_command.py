"""Runs the bundled command."""

import os
import re
import subprocess
import sysconfig
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from importlib.metadata import files
from pathlib import Path
from typing import Literal, TypedDict

from gbkmv._errors import Error

DONE, USAGE, PARTIAL = 0, 2, 3


class Options(TypedDict, total=False):
    """How to read a source. Each is the command line's flag of that name, and None leaves its default."""

    include: str | Sequence[str] | None
    exclude: str | Sequence[str] | None
    delimiter: str | None
    quote: str | None
    header: bool | None
    skip: int | None
    encoding: str | None
    null: str | Sequence[str] | None
    decimal: Literal[".", ","] | None
    date_order: Literal["dmy", "mdy"] | None
    strict: bool | None
    quiet: bool | None
    threads: int | None
    memory_limit: str | None


@cache
def command_path() -> Path:
    """Finds the command that was installed with this package. The one on the PATH may be another version."""
    name = "gbkmv" + sysconfig.get_config_var("EXE")
    recorded = [Path(file.locate()) for file in files("gbkmv") or () if file.name == name]
    # pip install --target moves the scripts, and does not correct its record of them.
    for path in (Path(__file__).parents[1] / "bin" / name, *recorded):
        if path.is_file():
            return path.resolve()
    raise Error("the gbkmv command is missing from this environment: install the package again with pip")


def _flags(options: Mapping[str, object]) -> Iterator[str]:
    for name, given in options.items():
        values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        # No flag at all would mean the default, which is the opposite of an empty list.
        if not values and name == "include":
            raise ValueError("include is empty, so there is nothing to read")
        if not values and name == "null":
            values = [""]
        for value in values:
            if value is not None:
                yield f"--{name.replace('_', '-')}={str(value).lower() if isinstance(value, bool) else value}"


def run(verb: str, sources: Sequence[str], options: Mapping[str, object], scratch: Path) -> list[str]:
    """Returns the command's warnings. An interrupt kills it, so its temporary files go in the caller's scratch."""
    done = subprocess.run(
        [command_path(), verb, *_flags(options), "--", *sources],
        env={**os.environ, "TMPDIR": str(scratch), "TMP": str(scratch)},
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    said = re.sub(r"\nSee '.*'\.\n$", "", done.stderr)
    messages = [text.strip() for text in re.split(r"^gbkmv: ", said, flags=re.MULTILINE) if text.strip()]
    if done.returncode == DONE:  # what is not a warning is then a hint for the terminal
        messages = [message for message in messages if message.startswith("warning: ")]
    if done.returncode in (DONE, PARTIAL):
        return [message.removeprefix("warning: ") for message in messages]
    if done.returncode < 0:
        raise Error(f"the gbkmv command was killed by signal {-done.returncode}: if memory ran out, set memory_limit")
    causes = "\n".join(message for message in messages if not message.startswith("warning: "))
    raise (ValueError if done.returncode == USAGE else Error)(causes or f"gbkmv ended with status {done.returncode}")
