"""Dictionaries and lists that cannot be changed, so that what is stored is what ran."""

from typing import Any, NoReturn


def _refuse(*_: Any, **__: Any) -> NoReturn:
    raise TypeError("A scenario cannot be changed in place. Use its with_values({key: value}).")


class FrozenDict(dict[Any, Any]):
    def __init__(self, values: Any = ()) -> None:
        super().__init__(values)
        if not {dict, list}.isdisjoint(map(type, self.values())):  # a long series has none
            super().__init__({key: frozen(value) for key, value in self.items()})

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),), vars(self)

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse


class FrozenList(list[Any]):
    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (list(self),)

    __setitem__ = __delitem__ = __iadd__ = __imul__ = append = clear = extend = _refuse
    insert = pop = remove = reverse = sort = _refuse


def frozen(value: Any) -> Any:
    if type(value) is dict:
        return FrozenDict(value)
    return FrozenList(map(frozen, value)) if type(value) is list else value
