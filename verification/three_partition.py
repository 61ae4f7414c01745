"""Released programs import these two names from here."""

from verification.generators.three_partition import (
    three_partition_instance,
    three_partition_triples,
)

__all__ = ["three_partition_instance", "three_partition_triples"]
