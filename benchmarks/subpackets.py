"""What a cap on the subpackets costs, and what a broadcast of real packets takes."""

from __future__ import annotations

from functools import partial

from sage_indexcoding import IndexCodingProblem, index_problems

from .dense import COLOURED, dsatur
from .measure import measure, report

GRID = [(20, 0.5), (30, 0.8), (50, 0.5), (50, 0.9), (60, 0.7), (100, 0.05), (100, 0.2)]
GRID += [(100, 0.5), (100, 0.9), (200, 0.1), (200, 0.5), (200, 0.7), (200, 0.9)]
PAYLOAD = 1500


def _code(seconds: float, cap: object, problem: IndexCodingProblem) -> tuple[float, int, float]:
    """The length, the subpackets, and the share that padding adds to the broadcast."""
    code = problem.solve(seconds, max_subpackets=cap).code()
    length, packets, excess = float(code.clearance_time()), problem.packets(), 0.0
    if cap is not None:
        unpadded = 128 * int(code.subpackets())  # such payloads show the size of the header
        sent, plain = (
            len(code.encode_bytes(dict.fromkeys(packets, bytes(size)))) - size * length
            for size in (PAYLOAD, unpadded)
        )
        excess = (sent - plain) / (PAYLOAD * length)
    return length, int(code.subpackets()), excess


def subpackets() -> None:
    """The default beside no limit, and on dense problems beside scalar codes and DSATUR."""
    for n, p in GRID:
        make = partial(index_problems.random, n, p, seed=5)
        capped, free = runs = [measure(make, partial(_code, 5, cap)) for cap in ("auto", None)]
        (length, count, excess), (best, fine, _) = capped.value, free.value
        result = f"{length:.2f} with {count} subpackets, padded by {excess:.1%}; "
        result += f"{length / best - 1:+.1%} on {best:.2f} with {fine}"
        report(f"solve(5), G({n}, {p})", result, runs)
    for n, p in COLOURED:
        make = partial(index_problems.random, n, p, seed=1)
        capped, scalar = runs = [measure(make, partial(_code, 10, cap)) for cap in ("auto", 1)]
        result = f"{capped.value[0]:.2f} with {capped.value[1]} subpackets; "
        result += f"scalar {scalar.value[0]:.0f}; DSATUR {measure(make, dsatur).value}"
        report(f"solve(10), G({n}, {p})", result, runs)
