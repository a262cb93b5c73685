from dataclasses import dataclass
from pathlib import Path

import matplotlib
import pytest

from traitcomm._cli.app import main

matplotlib.use("Agg")


@dataclass
class Outcome:
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as exit_info:
            main([str(argument) for argument in arguments])
        return Outcome(exit_info.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def shared():
    """The folder of other people's data beside the checkout; the test is skipped without it."""
    folder = Path(__file__).parents[2] / "shared"
    if not (folder / "thirdparty").is_dir():
        pytest.skip("../shared is absent")
    return folder
