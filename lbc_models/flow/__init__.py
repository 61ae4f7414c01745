"""The banded formulation on arrays, and its relaxation as one maximum flow."""
