"""One maximum flow by OR-Tools, in a way that a time limit or Ctrl-C can stop."""

import pickle
import sys
from typing import Any

#: OR-Tools cannot be interrupted, so a flow that may take long runs in a process of its own.
#: That costs a third of a second, and no flow on QUICK_ARCS has taken longer. Beyond
#: SLOW_ARCS, a flow in this process would keep Ctrl-C waiting for seconds.
QUICK_ARCS, SLOW_ARCS = 200_000, 2_500_000


def needs_own_process(arcs: int, seconds_left: float) -> bool:
    """Whether the flow could keep Ctrl-C waiting, or run past the time limit."""
    seconds_at_worst = 2 * arcs / QUICK_ARCS
    return arcs > SLOW_ARCS or (arcs > QUICK_ARCS and seconds_left < seconds_at_worst)


def solve_network(tail: Any, head: Any, capacity: Any, source: int, sink: int) -> tuple[Any, Any]:
    """Return the flow on each arc, and the nodes that the source still reaches."""
    import numpy as np
    from ortools.graph.python.max_flow import SimpleMaxFlow

    network = SimpleMaxFlow()
    arcs = network.add_arcs_with_capacity(tail, head, capacity)
    # The source and the sink must exist even if no cost touches them.
    network.add_arc_with_capacity(source, sink, 0)
    status = network.solve(source, sink)
    if status != network.OPTIMAL:
        raise RuntimeError(f"the maximum flow ended with {status}")
    return network.flows(arcs), np.array(network.get_source_side_min_cut(), dtype=np.int64)


def solve_in_own_process(seconds: float | None, *network: Any) -> tuple[Any, Any]:
    """`solve_network` in a child process; raises `TimeoutError` after ``seconds``."""
    # Few flows come here, and the import takes as long as a small solve.
    import subprocess

    command, given = [sys.executable, "-P", __file__], pickle.dumps(network)
    try:
        child = subprocess.run(
            command, input=given, capture_output=True, timeout=seconds, check=False
        )
    except subprocess.TimeoutExpired:
        raise TimeoutError from None
    if child.returncode:
        raise RuntimeError(f"the maximum flow ended with exit status {child.returncode}")
    return pickle.loads(child.stdout)


if __name__ == "__main__":
    pickle.dump(solve_network(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
