"""Runs the bundled command."""

import json
import os
import subprocess
import sysconfig
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from importlib.metadata import files
from pathlib import Path

from gbkmv._errors import Error
from gbkmv._options import FLAGS

DONE, USAGE, PARTIAL = 0, 2, 3

EMPTY_INCLUDE = "include is empty, so there is nothing to read"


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
            raise ValueError(EMPTY_INCLUDE)
        if not values and name == "null":
            values = [""]
        for value in values:
            if value is not None:
                yield f"--{FLAGS.get(name, name)}={str(value).lower() if isinstance(value, bool) else value}"


def prepare(
    verb: str, sources: Sequence[str], options: Mapping[str, object], scratch: Path
) -> tuple[list[str], dict[str, str]]:
    """Returns the arguments and the environment. An interrupt kills the command, so it keeps its files in scratch."""
    environment = {**os.environ, "TMPDIR": str(scratch), "TMP": str(scratch), "GBKMV_CALLER": "python"}
    return [str(command_path()), verb, *_flags(options), "--", *sources], environment


def run(verb: str, sources: Sequence[str], options: Mapping[str, object], scratch: Path) -> list[str]:
    """Returns the command's warnings."""
    arguments, environment = prepare(verb, sources, options, scratch)
    done = subprocess.run(arguments, env=environment, capture_output=True, encoding="utf-8", errors="replace")
    return warnings_of(done.returncode, done.stderr)


def warnings_of(status: int, stderr: str) -> list[str]:
    """Raises an error if the command has failed."""
    messages = [_message(line) for line in stderr.split("\n") if line]
    if status in (DONE, PARTIAL):
        return [text for level, text in messages if level != "error"]
    if status < 0:
        raise Error(f"the gbkmv command was killed by signal {-status}: if memory ran out, set memory_limit")
    causes = "\n".join(text for level, text in messages if level != "warning")
    raise (ValueError if status == USAGE else Error)(causes or f"gbkmv ended with status {status}")


def _message(line: str) -> tuple[str, str]:
    """Returns the level and the text of a line of standard error. Only the report of a crash is not JSON."""
    try:
        said = json.loads(line)
        return said["level"], f"{said['path']}: {said['message']}" if said["path"] else said["message"]
    except (ValueError, KeyError, TypeError):
        return "error", line
