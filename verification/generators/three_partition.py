"""The paper's reduction from 3-Partition, and the way back."""

import random
from collections.abc import Iterable

from lbc_models.errors import InputError
from lbc_models.problem.instance import Instance
from lbc_models.problem.layout import Layout
from lbc_models.problem.parts import Bar, Link, Rules
from lbc_models.problem.result import Result


def planted_numbers(rng: random.Random, triples: int, total: int) -> list[int]:
    """Shuffled triples with this sum, each number strictly between a quarter and half of it."""
    low, high = total // 4 + 1, (total - 1) // 2
    if not 3 * low <= total <= 3 * high:
        raise InputError(f"no triple between a quarter and half of {total} adds up to it")
    numbers: list[int] = []
    while len(numbers) < 3 * triples:
        a, b = rng.randint(low, high), rng.randint(low, high)
        if low <= total - a - b <= high:
            numbers += [a, b, total - a - b]
    rng.shuffle(numbers)
    return numbers


def three_partition_instance(numbers: Iterable[int]) -> Instance:
    """Build the instance whose optimum is 0 exactly when the numbers have a 3-partition.

    Parameters
    ----------
    numbers : iterable of int
        3k numbers whose sum is k times some T, each strictly between T/4 and T/2.

    Returns
    -------
    Instance
        With 2k - 1 bars; the first has the numbers as free unlinked blocks.

    Examples
    --------
    >>> three_partition_instance([9, 9, 9, 11, 11, 11, 12, 12, 15])
    <Instance: 5 bars, 4 links>
    """
    sizes = tuple(numbers)
    k = len(sizes) // 3
    if not k or len(sizes) % 3 or any(size != int(size) for size in sizes) or sum(sizes) % k:
        raise InputError("3-Partition needs 3k whole numbers whose sum is a multiple of k")
    total = sum(sizes) // k
    for size in sizes:
        if not total < 4 * size < 2 * total:
            raise InputError(f"{size} is not strictly between a quarter and half of T = {total}")
    links = [Link(("B0", f"B{2 * i}"), (1, 1)) for i in range(1, k)]
    links += [Link((f"B{2 * i - 1}", f"B{2 * i}"), (i * total + i - 1,) * 2) for i in range(1, k)]
    bars = [Bar("B0", sizes), *(Bar(f"B{i}") for i in range(1, 2 * k - 1))]
    return Instance(bars, links, Rules(unlinked="free"))


def three_partition_triples(result: Result | Layout) -> list[tuple[int, ...]]:
    """Read the triples off a layout of length zero.

    Parameters
    ----------
    result : Result or Layout
        Of an instance made by `three_partition_instance`.

    Returns
    -------
    list of tuple of int
        The triples from the bottom of the first bar up. Their sums are equal.
    """
    layout = result.layout if isinstance(result, Result) else result
    if layout.length:
        raise InputError(f"only a layout of length 0 gives triples, and this has {layout.length}")
    sizes, groups = layout.instance.bars[0].unlinked, list[list[int]]([[]])
    for block in layout.stacks[0]:
        if block.kind == "link":
            groups.append([])
        else:
            groups[-1].append(int(sizes[block.number]))
    if {len(group) for group in groups} != {3} or len(set(map(sum, groups))) != 1:
        raise InputError("this is not a layout of the reduction from 3-Partition")
    return [tuple(group) for group in groups]
