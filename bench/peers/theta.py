"""The error of a containment estimate from two sketches: gbkmv against Apache DataSketches' theta sketch."""

import random
from collections import defaultdict, deque

import datasketches
import duckdb
import harness
import numpy as np

LOG_K = 12  # theta's default
RATIOS = (1, 10, 100, 1_000, 10_000)


def theta_sketch(values: range) -> datasketches.compact_theta_sketch:
    sketch = datasketches.update_theta_sketch(LOG_K)
    deque(map(sketch.update, values), maxlen=0)
    sketch.trim()  # down to k hashes, so that its size is fixed
    return sketch.compact()


def theta_bytes(sketch: datasketches.compact_theta_sketch) -> int:
    return len(sketch.serialize(compress=True))


def theta_estimates(
    container: datasketches.compact_theta_sketch, query: datasketches.compact_theta_sketch
) -> tuple[float, float | None]:
    """The intersection over the query's size, and over the intersection plus the difference.

    The second takes both parts from one sample. It is the better estimator, and can tell when it has no evidence.
    """
    intersection = datasketches.theta_intersection()
    intersection.update(container)
    intersection.update(query)
    inside = intersection.get_result().get_estimate()
    seen = inside + datasketches.theta_a_not_b().compute(query, container).get_estimate()
    return min(1, inside / query.get_estimate()), inside / seen if seen else None


def our_sketch(db: duckdb.DuckDBPyConnection, values: range, k: int) -> bytes:
    sql = f"SELECT gbkmv_build(i, {k}) FROM range({values.start}, {values.stop}) t(i)"
    return bytes(db.execute(sql).fetchall()[0][0])


def largest_k(db: duckdb.DuckDBPyConnection, values: range) -> int:
    """The largest k at which gbkmv's sketch takes no more bytes than theta's."""
    room, k = theta_bytes(theta_sketch(values)), (9 << LOG_K) // 8
    while (excess := len(our_sketch(db, values, k)) - room) > 0:
        k -= max(1, excess // 8)
    return k


def error(estimates: list[float | None], truths: list[float]) -> str:
    """The root mean square error and its standard error. No estimate counts as a guess of one half."""
    squares = (np.array([0.5 if estimate is None else estimate for estimate in estimates]) - truths) ** 2
    root = np.sqrt(squares.mean())
    return f"{root:.4f} ± {squares.std() / np.sqrt(len(squares)) / (2 * root or 1):.4f}"


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--size", type=int, default=200_000, help="distinct values in the container")
    parser.add_argument("--trials", type=int, default=400, help="containers")
    arguments = parser.parse_args()
    db, size, draw = harness.connect(arguments.extension), arguments.size, random.Random(1)
    k = largest_k(db, range(size))

    results: dict[int, list[tuple[float | None, ...]]] = defaultdict(list)
    truths: dict[int, list[float]] = defaultdict(list)
    our_bytes = their_bytes = 0
    for trial in range(arguments.trials):
        container = range(2 * trial * size, (2 * trial + 1) * size)
        ours, theirs = our_sketch(db, container, k), theta_sketch(container)
        our_bytes, their_bytes = our_bytes + len(ours), their_bytes + theta_bytes(theirs)
        for ratio in RATIOS:
            # The query straddles the container's end, with any share of it inside.
            length = size // ratio
            inside = draw.randint(0, length)
            query = range(container.stop - inside, container.stop - inside + length)
            [(estimate,)] = db.execute("SELECT gbkmv_containment(?, ?)", [ours, our_sketch(db, query, k)]).fetchall()
            results[ratio].append((estimate, *theta_estimates(theirs, theta_sketch(query))))
            truths[ratio].append(inside / length)

    harness.header(
        "Container ÷ query:",
        f"gbkmv, k = {k:,}, {our_bytes // arguments.trials:,} B:",
        f"Theta, k = {2**LOG_K:,}, {their_bytes // arguments.trials:,} B:",
        "Theta, one sample:",
        "gbkmv says NULL:",
    )
    for ratio, estimates in results.items():
        columns = [list(column) for column in zip(*estimates, strict=True)]
        unknown = columns[0].count(None) / arguments.trials
        harness.row([ratio, *(error(column, truths[ratio]) for column in columns), f"{unknown:.0%}"])


if __name__ == "__main__":
    main()
