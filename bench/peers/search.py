"""Runs a Python peer for ../searchpeers: a workload comes in as JSON, and answers and CPU times go out."""

import gc
import json
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from datasketch import LeanMinHash, MinHash, MinHashLSHEnsemble
from SetSimilaritySearch import SearchIndex

Search = Callable[[list[int]], list[int]]
Build = Callable[[list[list[int]]], Search]


def datasketch(request: dict[str, Any], reply: dict[str, Any]) -> Build:
    """The elements are hashes already, so the peer is spared its SHA-1, and it gets the Go version's permutations."""
    permutations = np.array([request["multipliers"], request["addends"]], dtype=np.uint32)
    hashes = permutations.shape[1]
    blank = MinHash(hashes, hashfunc=(0xFFFFFFFF).__and__, permutations=permutations, scheme="affine32")
    ensemble = MinHashLSHEnsemble(threshold=request["threshold"], num_perm=hashes, num_part=request["partitions"])

    def sign(elements: list[int]) -> MinHash:
        signature = blank.copy()
        signature.update_batch(elements)
        return signature

    def build(records: list[list[int]]) -> Search:
        ensemble.index([(key, LeanMinHash(sign(record)), len(record)) for key, record in enumerate(records)])
        reply["cuts"] = [int(size) for size in ensemble.uppers if size is not None]
        return lambda query: list(ensemble.query(sign(query), len(query)))

    return build


def set_similarity_search(request: dict[str, Any], _reply: dict[str, Any]) -> Build:
    def build(records: list[list[int]]) -> Search:
        index = SearchIndex(records, similarity_func_name="containment", similarity_threshold=request["threshold"])
        return lambda query: [key for key, _ in index.query(query)]

    return build


def resident_bytes() -> int:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")


def main() -> None:
    request = json.load(sys.stdin)
    reply: dict[str, Any] = {}
    build = {"datasketch": datasketch, "SetSimilaritySearch": set_similarity_search}[sys.argv[1]](request, reply)
    records, queries = request["records"], request["queries"]
    gc.disable()  # both peers make millions of small objects, which the collector would walk again and again

    before, start = resident_bytes(), time.process_time()
    search = build(records)
    built, memory = time.process_time(), resident_bytes() - before
    answers = [search(records[query]) for query in queries]
    query_seconds = (time.process_time() - built) / len(queries)
    reply.update(build=built - start, query=query_seconds, memory=memory, answers=answers)
    print(json.dumps(reply), flush=True)
    os._exit(0)  # freeing them takes seconds too


if __name__ == "__main__":
    main()
