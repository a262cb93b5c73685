"""What only a process of its own can show."""

import os
import signal
import subprocess
import sys

import pytest
from communities import community

from traitcomm._cli.app import app

COMMANDS = [command.name or command.callback.__name__ for command in app.registered_commands]
HEAVY = {"numpy", "scipy", "numba", "xarray", "pandas", "matplotlib", "netCDF4", "dask"}
ALL_HELP = """
import sys
from traitcomm._cli.app import main
for command in [[], *([name] for name in sys.argv[1:])]:
    try:
        main([*command, "--help"])
    except SystemExit as exit:
        assert exit.code == 0, command
    assert command or "pydantic" not in sys.modules
print(*sys.modules)
"""


def test_help_loads_nothing_heavy_and_prints_on_a_plain_terminal():
    out = subprocess.check_output(
        [sys.executable, "-c", ALL_HELP, *COMMANDS],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        encoding="cp1252",
    )
    assert out.count("Usage: traitcomm") == len(COMMANDS) + 1
    assert "each log bin of Winf" in out
    # For a subcommand typer loads pydantic by itself, but no schema may be built.
    assert not (HEAVY | {"traitcomm._scenario.strict"}) & set(out.splitlines()[-1].split())


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
def test_a_long_run_shows_progress_and_stops_on_ctrl_c(tmp_path):
    community("fished")  # Compiled here, so that the other process finds it done.
    earlier = tmp_path / "old.nc"
    earlier.write_text("earlier")
    endless = ["--set", "run.years=9e6", "--set", "run.save_every=1e6"]
    with subprocess.Popen(
        [sys.executable, "-m", "traitcomm", "run", "fished", *endless, "-o", earlier],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            assert any("s left" in line for line in process.stderr)
            process.send_signal(signal.SIGINT)
            assert process.wait(timeout=60) == 130
            assert "Traceback" not in process.stderr.read()
        finally:
            process.kill()
    assert list(tmp_path.iterdir()) == [earlier]
    assert earlier.read_text() == "earlier"
