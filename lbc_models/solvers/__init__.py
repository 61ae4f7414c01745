"""CP-SAT and PuLP behind one small interface."""
