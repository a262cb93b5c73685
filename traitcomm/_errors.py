"""The errors and warnings that users meet."""

import difflib
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


class TraitcommError(Exception):
    """Base of every error that traitcomm raises on purpose."""


class InputError(TraitcommError, ValueError):
    """A file, key, value or output path cannot be used. The command line exits with 2."""


class NumericalError(TraitcommError, ArithmeticError):
    """A computation went non-finite or did not converge. The command line exits with 1."""


class InputWarning(UserWarning):
    """The input can be used, but may not say what its author meant."""


@dataclass(frozen=True)
class _Hearing:
    earlier: frozenset[str]
    topics: set[str] | None  # None for silence
    messages: set[str]  # shared with the hearings around and inside this one


_hearing: ContextVar[_Hearing | None] = ContextVar("hearing", default=None)


def warn(message: str, topic: str | None = None) -> None:
    """Warnings of one `topic` say the same. By default, those that differ only in numbers do."""
    if hearing := _hearing.get():
        topic = topic or re.sub(r"(?<![\w.])\d[\d.]*(e[-+]?\d+)?", "#", message)
        if hearing.topics is None or topic in hearing.earlier or message in hearing.messages:
            return
        hearing.topics.add(topic)
        hearing.messages.add(message)
    warnings.warn(message, InputWarning, stacklevel=2)


@contextmanager
def warning_once(topics: set[str] | None) -> Iterator[None]:
    """Leave out warnings on `topics` that have been raised before, and add the new ones to them."""
    outer = _hearing.get()
    is_silent = outer is not None and outer.topics is None
    said = outer.messages if outer else set()
    token = _hearing.set(outer if is_silent else _Hearing(frozenset(topics or ()), topics, said))
    try:
        yield
    finally:
        _hearing.reset(token)


@contextmanager
def each_warning_once() -> Iterator[None]:
    """Also a decorator, for a study that builds one Model after another."""
    with warning_once(set()):
        yield


def silence() -> AbstractContextManager[None]:
    """For scenarios that the user never sees. Unlike a warnings filter, it is safe on threads."""
    return warning_once(None)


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
