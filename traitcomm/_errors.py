"""The errors and warnings that users meet."""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class TraitcommError(Exception):
    """Base of every error that traitcomm raises on purpose."""


class InputError(TraitcommError, ValueError):
    """A file, key, value or output path cannot be used. The command line exits with 2."""


class NumericalError(TraitcommError, ArithmeticError):
    """A computation went non-finite or did not converge. The command line exits with 1."""


class InputWarning(UserWarning):
    """The input can be used, but may not say what its author meant."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


@contextmanager
def naming(source: str) -> Iterator[None]:
    """Put the scenario's name before a numerical failure, since solvers do not know it."""
    try:
        yield
    except NumericalError as error:
        raise type(error)(f"{source}: {error}") from None


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that names the nearest known word, or else lists them all."""
    by_folded = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    if close:
        return f'Did you mean "{by_folded[close[0]]}"?'
    return f"Choose from: {', '.join(by_folded.values())}." if by_folded else "There are none."
