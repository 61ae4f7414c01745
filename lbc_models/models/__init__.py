"""The formulations, each stated once for both CP-SAT and PuLP."""

FORMULATIONS = ("banded", "plain")
ENCODINGS = ("auto", "down-sets", "counts", "pairs")
