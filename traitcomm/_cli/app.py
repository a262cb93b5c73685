"""The `traitcomm` command: its subcommands, and how errors become exit codes."""

import codecs
import functools
import importlib
import sys
import warnings
from typing import Any

import typer

from traitcomm._cli.job import with_shared_options
from traitcomm._cli.of_state import state_command
from traitcomm._cli.printing import print_aside
from traitcomm._errors import InputError, NumericalError
from traitcomm._files.ledger import keeping_ledger
from traitcomm._kinds import KINDS
from traitcomm._version import __version__

# Each is the function of that name in the module of that name. `KINDS` adds more.
_COMMANDS = (
    "run", "steady", "sweep", "compare", "sheldon", "msy", "nash", "evaluate",
    "converge", "calibrate", "fit",
    "threshold", "stock", "viability",
    "explore", "plot", "report", "show", "export", "examples",
)  # fmt: skip
_PLAIN = {"∞": "inf", "−": "-", "×": "x", "≤": "<=", "≥": ">=", "³": "3", "λ": "lambda"}

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _name in _COMMANDS:
    _module = importlib.import_module(f"traitcomm._cli.{_name}")
    app.command()(with_shared_options(getattr(_module, _name)))
for _name, _kind in KINDS.items():
    if _kind.help:
        app.command(_name, help=_kind.help)(with_shared_options(state_command(_name)))


def _print_version(asked: bool) -> None:
    if asked:
        print(f"traitcomm {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    context: typer.Context,
    # Not `Annotated`, which typer would load pydantic to check, even for a command's help.
    version: bool = typer.Option(
        False, "--version", callback=_print_version, is_eager=True, help="Show the version."
    ),
) -> None:
    """Fish communities structured by body size and asymptotic weight."""
    context.with_resource(keeping_ledger(context.invoked_subcommand))


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Bad input exits with 2 and a numerical failure with 1, with no traceback."""
    codecs.register_error("spell_out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="spell_out")
    with warnings.catch_warnings():
        warnings.showwarning = functools.partial(_show_warning, set())
        try:
            app(arguments, prog_name="traitcomm")
        except (InputError, NumericalError) as error:
            print_aside(f"Error: {error}")
            sys.exit(2 if isinstance(error, InputError) else 1)
        except MemoryError:
            advice = "Use fewer cells or groups, or save less often."
            print(f"Error: this needs more memory than is free. {advice}", file=sys.stderr)
            sys.exit(1)


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """For a stream that cannot take a character, such as a pipe on Windows."""
    assert isinstance(error, UnicodeEncodeError)
    return "".join(_PLAIN.get(c, "?") for c in error.object[error.start : error.end]), error.end


def _show_warning(shown: set[str], message: Warning | str, *_: Any, **__: Any) -> None:
    if str(message) not in shown:
        shown.add(str(message))
        print_aside(f"Warning: {message}")
