"""One maximum flow by OR-Tools, in a way that a time limit or Ctrl-C can stop."""

import pickle
import subprocess
import sys
from typing import Any

#: OR-Tools cannot be interrupted, so from this many arcs on it runs in a process of its own.
ARCS_FOR_OWN_PROCESS = 500_000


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
    """`solve_network` in a child process; raises `subprocess.TimeoutExpired` after ``seconds``."""
    child = subprocess.run(
        [sys.executable, "-P", __file__],
        input=pickle.dumps(network),
        capture_output=True,
        timeout=seconds,
        check=False,
    )
    if child.returncode:
        raise RuntimeError(f"the maximum flow ended with exit status {child.returncode}")
    return pickle.loads(child.stdout)


if __name__ == "__main__":
    pickle.dump(solve_network(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
