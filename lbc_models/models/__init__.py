"""The formulations, each stated once for both CP-SAT and PuLP."""
