import gc
import os
from collections import namedtuple

import pytest

from lbc.cli.main import main

os.environ["MPLBACKEND"] = "Agg"
# With every library loaded, frequent searches for cycles take a good part of the tests' time.
gc.set_threshold(50_000)

Outcome = namedtuple("Outcome", "status out err")


@pytest.fixture(params=["cpsat", "milp"])
def backend(request):
    return request.param


@pytest.fixture
def write(tmp_path):
    """Write text or bytes to a scratch file, and return its path."""

    def write(content, name="data.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command line in a scratch folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return run
