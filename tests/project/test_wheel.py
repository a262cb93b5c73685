"""The wheel holds all that a run needs, and runs where nothing can be cached."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from communities import community

ROOT = Path(__file__).parents[2]


def test_the_wheel_runs_outside_the_checkout_with_nowhere_to_write(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path)
    package = tmp_path / "traitcomm"
    assert (package / "py.typed").exists() and (package / "_report" / "page.css").exists()
    assert all((package / path.relative_to(ROOT)).exists() for path in ROOT.glob("scenarios/*"))
    # A file in the place of each cache folder stops root too, which permissions would not.
    (blocked := package / "_solve" / "compiled" / "__pycache__").touch()
    homes = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"), str(blocked))
    environment = {key: x for key, x in os.environ.items() if key != "NUMBA_CACHE_DIR"} | homes
    # With -m, the package in the current folder comes before the installed one.
    command = [sys.executable, "-m", "traitcomm", "run", "unfished", "--json"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert "set NUMBA_CACHE_DIR to a writable folder" in done.stderr
    assert json.loads(done.stdout)["biomass"] == pytest.approx(
        community("unfished").biomass[-1].values
    )
