"""The files of a state, and the command that gives the same."""

import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path, PurePath

import tomli_w

from traitcomm._errors import silence
from traitcomm._explore.state import State
from traitcomm._files.netcdf import save_result
from traitcomm._studies.description import retitled, written_out
from traitcomm.plots._figures import overview
from traitcomm.plots._style import save_figure

SUFFIXES = {"Scenario": "toml", "Result": "nc", "Figure": "png"}


def file_name(state: State, suffix: str) -> str:
    stem = re.sub(r"[^\w]+", "-", PurePath(state.start.arguments[0]).stem, flags=re.ASCII)
    return f"{stem.strip('-') or 'scenario'}-explored.{suffix}"


def command(state: State) -> str:
    words = ["traitcomm", "steady", *state.start.arguments]
    for key, value in state.changes.items():
        words += ["--set", f"{key}={value!r}"]
    words += ["-o", file_name(state, "nc"), "--plot", file_name(state, "png")]
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def contents(state: State, suffix: str) -> bytes:
    with silence(), tempfile.TemporaryDirectory() as folder:
        if suffix == "toml":
            return tomli_w.dumps(written_out(retitled(state.scenario))).encode()
        state.check()
        path = Path(folder, file_name(state, suffix))
        if suffix == "nc":
            save_result(state.result, path)
        else:
            save_figure(overview(state.result), path)
        return path.read_bytes()
