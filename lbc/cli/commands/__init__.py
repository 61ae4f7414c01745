"""A module for each command, with `add_flags` and with `run`, which returns the exit status."""
