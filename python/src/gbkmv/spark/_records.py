"""The records in which the command speaks to a cluster. Go's package cluster says what they mean."""

import struct
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain
from typing import IO, NamedTuple

import pyarrow as pa

from gbkmv._command import command_path
from gbkmv._errors import Error

HEAD = struct.Struct("<qqq")
COLUMNS = "slot long, member long, data binary"
SCHEMA = pa.schema([("slot", pa.int64()), ("member", pa.int64()), ("data", pa.binary())])
BATCH_BYTES = 8 << 20


class Record(NamedTuple):
    slot: int = 0
    member: int = 0
    data: bytes = b""

    def write(self, to: IO[bytes]) -> None:
        to.write(HEAD.pack(self.slot, self.member, len(self.data)))
        to.write(self.data)


def read(file: IO[bytes]) -> Iterator[Record]:
    while len(head := file.read(HEAD.size)) == HEAD.size:
        slot, member, length = HEAD.unpack(head)
        yield Record(slot, member, file.read(length))


def records_in(batches: Iterable[pa.RecordBatch]) -> Iterator[Record]:
    for batch in batches:
        yield from map(Record, *(column.to_pylist() for column in batch.columns))


def work(instruction: bytes, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Turns the rows of one partition into records."""

    def feed(pipe: IO[bytes], first: pa.RecordBatch, rest: Iterable[pa.RecordBatch]) -> None:
        with pa.ipc.new_stream(pipe, first.schema) as stream:
            for batch in chain([first], rest):
                stream.write_batch(batch)

    return _run("work", instruction, batches, feed)


def reduce(instruction: bytes, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Merges records that are sorted by their slots."""

    def feed(pipe: IO[bytes], first: pa.RecordBatch, rest: Iterable[pa.RecordBatch]) -> None:
        for record in records_in(chain([first], rest)):
            record.write(pipe)

    return _run("reduce", instruction, batches, feed)


def _run(
    stage: str,
    instruction: bytes,
    batches: Iterable[pa.RecordBatch],
    feed: Callable[[IO[bytes], pa.RecordBatch, Iterable[pa.RecordBatch]], None],
) -> Iterator[pa.RecordBatch]:
    """The command writes to files, so that it never waits for this process while this process waits for it."""
    rest = iter(batches)
    first = next(rest, None)
    if first is None:
        return
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        command = [str(command_path()), "executor", stage]
        with (
            suppress(BrokenPipeError),  # the command has failed, and says why
            subprocess.Popen(command, stdin=subprocess.PIPE, stdout=output, stderr=errors) as process,
        ):
            assert process.stdin
            Record(data=instruction).write(process.stdin)
            feed(process.stdin, first, rest)
        if process.returncode != 0:
            errors.seek(0)
            raise Error(errors.read().decode(errors="replace") or f"gbkmv ended with status {process.returncode}")
        output.seek(0)
        yield from _batches(read(output))


def _batches(records: Iterable[Record]) -> Iterator[pa.RecordBatch]:
    held: list[Record] = []
    size = 0
    for record in chain(records, [None]):
        if held and (record is None or size > BATCH_BYTES):
            yield pa.record_batch([list(column) for column in zip(*held, strict=True)], schema=SCHEMA)
            held, size = [], 0
        if record is not None:
            held.append(record)
            size += len(record.data)
