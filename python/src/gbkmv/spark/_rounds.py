"""Runs the command on the driver, and has Spark carry out each round of scans that it asks for."""

import json
import subprocess
import tempfile
import warnings
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path
from typing import IO, Any

import pyarrow.parquet as pq
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from gbkmv import _command
from gbkmv._errors import SourceWarning
from gbkmv.spark import _records
from gbkmv.spark._columns import for_arrow
from gbkmv.spark._profile import BRANCHES
from gbkmv.spark._records import Record
from gbkmv.spark._task import to_spark, union


def search(verb: str, tables: Mapping[str, DataFrame], options: Mapping[str, object], k: int = 0) -> DataFrame:
    """Returns the rows of one of the command's verbs."""
    frames, schemas = zip(*map(for_arrow, tables.values()), strict=True)
    with tempfile.TemporaryDirectory(prefix="gbkmv-") as folder:
        scratch = Path(folder).resolve()
        flags = {**options, "cluster": True, "strict": True, "format": "parquet", "output": scratch / "result"}
        arguments, environment = _command.prepare(verb, ["cluster"], flags, scratch)
        with (
            (scratch / "messages").open("wb") as said,
            suppress(BrokenPipeError),  # the command has failed, and says why
            subprocess.Popen(
                arguments, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=said
            ) as command,
        ):
            assert command.stdin
            assert command.stdout
            header = json.dumps({"names": list(tables), "k": k}).encode()
            _send(command.stdin, header, [Record(data=bytes(schema.serialize())) for schema in schemas])
            asked = _records.read(command.stdout)
            for first in asked:
                instructions = [record.data for record in islice(asked, first.member)]
                _send(command.stdin, b"", _round(frames, json.loads(first.data), instructions))
        for message in _command.warnings_of(command.returncode, (scratch / "messages").read_text("utf-8", "replace")):
            warnings.warn(message, SourceWarning, stacklevel=3)
        rows = pq.read_table(scratch / "result")
    return to_spark(frames[0].sparkSession, rows if len(rows) else rows.schema.empty_table())


def _send(pipe: IO[bytes], header: bytes, records: list[Record]) -> None:
    for record in [Record(member=len(records), data=header), *records]:
        record.write(pipe)
    pipe.flush()


def _round(frames: tuple[DataFrame, ...], asked: Mapping[str, Any], instructions: list[bytes]) -> list[Record]:
    """One query reads every table of the round."""
    *for_scans, for_reduce = instructions
    answers: list[Record] = []
    scanned = []
    for scan, instruction in zip(asked["scans"], for_scans, strict=True):
        rows = frames[scan["table"]].select([f"c{field}" for field in scan["fields"]])
        if scan["first_rows"]:  # in a query, every partition would send its own first rows
            first = rows.limit(scan["first_rows"]).toArrow().to_batches()
            answers += _records.records_in(_records.work(instruction, first))
        else:
            scanned.append(rows.mapInArrow(partial(_records.work, instruction), _records.COLUMNS))
    if scanned:
        records = union(scanned)
        branches = [[F.spark_partition_id() % BRANCHES]] if asked["in_stages"] else []
        for branch in [*branches, []]:
            together = records.repartition(F.col("slot"), *branch).sortWithinPartitions("slot")
            records = together.mapInArrow(partial(_records.reduce, for_reduce), _records.COLUMNS)
        answers += _records.records_in(records.toArrow().to_batches())
    return answers
